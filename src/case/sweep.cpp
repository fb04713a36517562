#include "case/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <set>

#include "case/keys.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

constexpr std::size_t max_runs = 100'000;
constexpr std::size_t max_label_length = 24;
constexpr std::size_t max_name_length = 200;  // file systems allow 255

const Value::List& values_of(const Setting& axis) { return std::get<Value::List>(axis.value.data); }

/// A value with no quotes or brackets, and the same for 1 and 1.0.
std::string spell(const Value& value) {
    if (const auto* text = value.as<std::string>()) return *text;
    if (const auto* real = value.as<double>()) return fmt::format("{}", *real);
    const auto* list = value.as<Value::List>();
    if (list == nullptr) return to_text(value);
    std::string items;
    for (const auto& item : *list)
        items += (items.empty() ? "" : item.as<std::string>() != nullptr ? "+" : "x") + spell(item);
    return items;
}

Value::List as_list(const Value& value) {
    const auto* list = value.as<Value::List>();
    return list != nullptr ? *list : Value::List{value};
}

/// Also "1-8" and "1:8", which would otherwise be taken for a formula.
bool is_range(const Value& value) {
    const auto* text = value.as<std::string>();
    return text != nullptr &&
           (text->find("..") != std::string::npos || (text->find_first_of("-:") != std::string::npos &&
                                                      text->find_first_not_of("0123456789-: ") == std::string::npos));
}

std::optional<std::int64_t> parse_whole(std::string_view text) {
    std::int64_t number = 0;
    const auto [stop, error] = std::from_chars(text.begin(), text.end(), number);
    return error == std::errc{} && stop == text.end() && number >= 0 ? std::optional(number) : std::nullopt;
}

void add_range(const Setting& axis, std::string_view range, Value::List& seeds) {
    const auto dots = std::min(range.find(".."), range.size());
    const auto first = parse_whole(trim(range.substr(0, dots)));
    const auto last = parse_whole(trim(range.substr(std::min(dots + 2, range.size()))));
    if (!first || !last || *last < *first) axis.refuse("a range of seeds is \"first..last\", as in \"1..8\"");
    if (seeds.size() + static_cast<std::size_t>(*last - *first) >= max_runs) {
        axis.refuse("a study may have at most 100,000 runs");
    }
    for (std::int64_t step = 0; step <= *last - *first; ++step) seeds.emplace_back().data = *first + step;
}

Value::List listed_seeds(const Setting& axis) {
    Value::List seeds;
    for (const Value& value : as_list(axis.value)) {
        is_range(value) ? add_range(axis, *value.as<std::string>(), seeds) : seeds.push_back(value);
    }
    return seeds;
}

void check_values(const Setting& axis) {
    const auto* list = axis.value.as<Value::List>();
    if (list == nullptr || list->empty()) axis.refuse("in [sweep], must be a list of one or more values");
    std::set<std::string> seen;
    for (const auto& value : *list) {
        if (!seen.insert(spell(value)).second) axis.refuse(fmt::format("lists {} twice", shorten(to_text(value))));
    }
}

/// The values themselves if they all make good names, also where letter case is ignored. Else v1, v2, ...
std::vector<std::string> label_values(const Setting& axis, std::string_view key) {
    const auto& values = values_of(axis);
    std::set<std::string> good;
    for (const auto& value : values) {
        const auto label = lowercase(spell(value));
        const bool safe = label.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.+-") == std::string::npos;
        if (safe && !label.empty() && label.size() <= max_label_length) good.insert(label);
    }
    std::vector<std::string> labels;
    for (const auto& value : values) {
        const auto label =
            good.size() == values.size() ? lowercase(spell(value)) : fmt::format("v{}", labels.size() + 1);
        labels.push_back(fmt::format("{}={}", key, label));
    }
    return labels;
}

}  // namespace

bool has_seed_range(const Setting& axis) {
    return axis.key == "initial.seed" && std::ranges::any_of(as_list(axis.value), is_range);
}

Sweep::Sweep(Settings axes) : axes_(std::move(axes)) {
    double runs = 1;
    for (auto& axis : axes_) {
        if (has_seed_range(axis)) axis.value = {listed_seeds(axis)};
        check_values(axis);
        runs *= static_cast<double>(values_of(axis).size());
    }
    if (runs > max_runs)
        axes_.back().refuse(fmt::format("the sweep has {:.0f} runs, and a study may have at most 100,000", runs));
    size_ = static_cast<std::size_t>(runs);

    for (const auto& axis : axes_) {
        const auto namesake = [&](const Setting& other) { return leaf_of(other.key) == leaf_of(axis.key); };
        labels_.push_back(
            label_values(axis, std::ranges::count_if(axes_, namesake) > 1 ? axis.key : leaf_of(axis.key)));
    }
}

std::vector<std::size_t> Sweep::positions(std::size_t index) const {
    std::vector<std::size_t> at(axes_.size());
    for (auto axis = axes_.size(); axis-- > 0; index /= labels_[axis].size()) at[axis] = index % labels_[axis].size();
    return at;
}

Settings Sweep::combination(std::size_t index) const {
    const auto at = positions(index);
    Settings chosen;
    for (const auto& axis : axes_) {
        chosen.push_back({axis.key, values_of(axis)[at[chosen.size()]], axis.place, axis.folder, true});
    }
    return chosen;
}

std::string Sweep::name(std::size_t index) const {
    const auto at = positions(index);
    std::string joined;
    for (std::size_t axis = 0; axis < at.size(); ++axis) joined += (axis == 0 ? "" : "_") + labels_[axis][at[axis]];
    return joined.empty() || joined.size() > max_name_length ? fmt::format("run{}", index + 1) : joined;
}

}  // namespace chhs
