#include "fields/table_lines.hpp"

#include <algorithm>
#include <array>

namespace chhs {
namespace {

using Entries = std::vector<std::string_view>;

/// Splits outside double quotes. Spaces run together; other separators do not, and so show an empty cell.
Entries split(std::string_view line, char separator) {
    Entries entries;
    bool quoted = false;
    std::size_t first = 0;
    for (std::size_t at = 0; at <= line.size(); ++at) {
        if (at < line.size()) {
            quoted = quoted != (line[at] == '"');
            if (quoted || (line[at] != separator && !(separator == ' ' && line[at] == '\t'))) continue;
        }
        if (at > first || separator != ' ') entries.push_back(trim(line.substr(first, at - first), " \t\""));
        first = at + 1;
    }
    while (!entries.empty() && entries.back().empty()) entries.pop_back();
    return entries;
}

/// A comma is a decimal mark where something else separates the entries, as in "0,5;0,25" and "0,5 0,25".
Entries split_row(std::string_view line) {
    if (line.find(';') != std::string_view::npos) return split(line, ';');
    auto words = split(line, ' ');
    const bool has_tabs = line.find('\t') != std::string_view::npos;
    const auto comma_separates = [&](std::string_view word) {
        if (has_tabs && word.find(',') != word.rfind(',') && parse_entry(word)) return false;  // 1,250,000
        return word.starts_with(',') || word.ends_with(',') || std::ranges::count(word, ',') > 1;
    };
    return words.size() < 2 || std::ranges::any_of(words, comma_separates) ? split(line, ',') : words;
}

/// A # starts a comment, unless it belongs to a missing value in a row of numbers.
Entries split_line(std::string_view line) {
    if (line.starts_with('%')) return {};
    const auto hash = line.find('#');
    if (hash == std::string_view::npos) return split_row(line);
    auto whole = split_row(line);
    const auto is_cell = [](std::string_view entry) { return parse_entry(entry) || is_missing_value(entry); };
    if (whole.size() > 1 && std::all_of(whole.begin() + 1, whole.end(), is_cell) &&
        (whole[0].find('#') == std::string_view::npos || is_missing_value(whole[0]))) {
        return whole;
    }
    return split_row(trim(line.substr(0, hash)));
}

}  // namespace

bool TableLines::next() {
    while (lines_.next(line_)) {
        entries_ = split_line(trim(line_));
        if (!entries_.empty()) return true;
    }
    return false;
}

char TableLines::separator() const {
    if (line_.find(';') != std::string::npos) return ';';
    if (entries_.size() < 2 || entries_[0].empty()) return ' ';
    const auto first_end = static_cast<std::size_t>(entries_[0].data() - line_.data()) + entries_[0].size();
    return trim(std::string_view(line_).substr(first_end), " \t\"").starts_with(',') ? ',' : ' ';
}

// Spreadsheets translate their errors, but keep the form: #VALUE!, #WERT!, #NAME?.
bool is_missing_value(std::string_view entry) {
    constexpr std::array names{"NA", "N/A", "#N/A", "#NV", "#N/B", "#N/D"};
    const bool shouted = entry.starts_with('#') && (entry.ends_with('!') || entry.ends_with('?')) &&
                         std::ranges::none_of(entry, [](char c) { return c >= 'a' && c <= 'z'; });
    const bool from_windows = entry.find("1.#IN") <= 1 || entry.find("1.#QNAN") <= 1;
    return shouted || from_windows || std::ranges::count(names, entry) > 0;
}

}  // namespace chhs
