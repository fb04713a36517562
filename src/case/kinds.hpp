// The kinds of value that keys take. Each kind states its rule, reads a Value that keeps to it, and writes one back.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "case/setting.hpp"
#include "text/text.hpp"

namespace chhs {

/// A finite number, whether it is written 1, 1.0, "1" or "2 / 2".
std::optional<double> to_number(const Value& value);

/// Throws InputError with the rule and, if the value holds a faulty formula, with its fault.
[[noreturn]] void refuse_kind(const Setting& setting, const std::string& rule);

template <class T>
struct Kind {
    std::string rule;  ///< continues "must be ..."
    std::function<std::optional<T>(const Value&)> read;
    std::function<Value(const T&)> write;

    /// Throws InputError with the rule if the setting is not of this kind.
    [[nodiscard]] T of(const Setting& setting) const {
        auto result = read(setting.value);
        if (!result) refuse_kind(setting, rule);
        return *std::move(result);
    }
};

inline Kind<double> real(std::string rule, bool (*allowed)(double)) {
    const auto read = [allowed](const Value& value) {
        const auto number = to_number(value);
        return number && allowed(*number) ? number : std::nullopt;
    };
    return {std::move(rule), read, [](double number) { return Value{number}; }};
}

/// Also takes 256.0 and 1e3, as far as a double counts exactly.
template <class T>
Kind<T> whole(std::int64_t lowest, std::int64_t highest) {
    const auto read = [=](const Value& value) -> std::optional<T> {
        const auto* exact = value.as<std::int64_t>();
        const double number = to_number(value).value_or(0.5);
        if (exact == nullptr && (number != std::floor(number) || std::abs(number) >= 0x1p53)) return std::nullopt;
        const std::int64_t count = exact != nullptr ? *exact : static_cast<std::int64_t>(number);
        return count >= lowest && count <= highest ? std::optional(static_cast<T>(count)) : std::nullopt;
    };
    return {"a whole number from " + std::to_string(lowest) + " to " + std::to_string(highest), read,
            [](T count) { return Value{static_cast<std::int64_t>(count)}; }};
}

/// One of some words, in any letter case.
template <class T>
Kind<T> word(std::vector<std::pair<std::string, T>> meanings) {
    std::string rule;
    for (const auto& entry : meanings) {
        rule += (rule.empty() ? "" : &entry == &meanings.back() ? " or " : ", ") + ('"' + entry.first + '"');
    }
    const auto read = [meanings](const Value& value) -> std::optional<T> {
        const auto* text = value.as<std::string>();
        for (const auto& [name, meaning] : meanings) {
            if (text != nullptr && lowercase(trim(*text)) == name) return meaning;
        }
        return std::nullopt;
    };
    const auto write = [meanings](T wanted) {
        const auto found = std::ranges::find(meanings, wanted, &std::pair<std::string, T>::second);
        return found != meanings.end() ? Value{found->first} : Value{static_cast<std::int64_t>(wanted)};
    };
    return {rule, read, write};
}

inline Kind<bool> flag() {
    const auto read = [spelt = word<bool>({{"true", true}, {"false", false}})](const Value& value) {
        return value.as<bool>() != nullptr ? *value.as<bool>() : spelt.read(value);
    };
    return {"true or false", read, [](bool set) { return Value{set}; }};
}

/// `what` describes the list as a whole.
template <class T>
Kind<std::vector<T>> list_of(const Kind<T>& item, const std::string& what, std::size_t fewest = 0,
                             std::size_t most = std::numeric_limits<std::size_t>::max()) {
    const auto read = [=](const Value& value) -> std::optional<std::vector<T>> {
        const auto* list = value.as<Value::List>();
        if (list == nullptr || list->size() < fewest || list->size() > most) return std::nullopt;
        std::vector<T> items;
        for (const auto& entry : *list) {
            const auto result = item.read(entry);
            if (!result) return std::nullopt;
            items.push_back(*result);
        }
        return items;
    };
    const auto write = [item](const std::vector<T>& items) {
        Value::List list;
        for (const auto& entry : items) list.push_back(item.write(entry));
        return Value{std::move(list)};
    };
    return {what + ", each " + item.rule, read, write};
}

}  // namespace chhs
