#include "case/key_advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "case/keys.hpp"

namespace chhs {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char c : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j) {
            diagonal =
                std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (c == b[j - 1] ? 0 : 1)}));
        }
    }
    return row.back();
}

/// The edits from a typed word to a known one, unless they change more than about a third of it. A shortened word, such
/// as "eps", and one with its letters out of order count as one edit.
std::optional<std::size_t> misspelling(std::string_view typed, std::string_view word) {
    const std::size_t edits = edit_distance(typed, word);
    if ((typed.size() >= 3 && word.starts_with(typed)) || std::ranges::is_permutation(typed, word)) {
        return std::min<std::size_t>(edits, 1);
    }
    return edits <= (std::min(typed.size(), word.size()) + 1) / 3 ? std::optional(edits) : std::nullopt;
}

/// The last part counts most, which finds a key in the wrong table.
std::optional<std::size_t> distance_to_key(std::string_view typed, std::string_view key) {
    if (edit_distance(typed, key) == 1) return 0;  // also where the one slip is a dot
    const auto in_leaf = misspelling(leaf_of(typed), leaf_of(key));
    if (!in_leaf) return std::nullopt;
    return 1 + 2 * *in_leaf + std::min<std::size_t>(edit_distance(table_of(typed), table_of(key)), 3);
}

std::string_view nearest_key(std::string_view typed) {
    const std::map<std::string_view, std::string_view> symbols{
        {"dt", "time.step"}, {"eta", "model.viscosity"}, {"lambda", "model.buoyancy"}, {"pe", "model.peclet"}};
    if (const auto symbol = symbols.find(leaf_of(typed)); symbol != symbols.end()) return symbol->second;
    std::multimap<std::size_t, std::string_view> near;
    for (const Key& key : keys()) {
        if (const auto distance = distance_to_key(typed, key.name)) near.emplace(*distance, key.name);
    }
    return near.empty() ? "" : near.begin()->second;
}

}  // namespace

std::string advice_on_unknown_key(std::string_view typed) {
    if (const auto key = nearest_key(typed); !key.empty()) return fmt::format("did you mean {}?", key);
    std::vector<std::string_view> tables, in_table;
    for (const Key& key : keys()) {
        const auto table = table_of(key.name);
        if (tables.empty() || tables.back() != table) tables.push_back(table);
        if (table == table_of(typed)) in_table.push_back(key.name.substr(table.size() + 1));
    }
    if (in_table.empty()) return fmt::format("the tables are [{}] and [sweep]", fmt::join(tables, "], ["));
    return fmt::format("the keys of [{}] are {}", table_of(typed), fmt::join(in_table, ", "));
}

}  // namespace chhs
