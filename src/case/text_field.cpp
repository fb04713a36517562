// A matrix as NumPy, MATLAB, Fortran or a spreadsheet in any language writes it.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "case/field_file.hpp"
#include "case/text.hpp"
#include "chhs/errors.hpp"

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
    const auto comma_separates = [](std::string_view word) {
        return word.starts_with(',') || word.ends_with(',') || std::ranges::count(word, ',') > 1;
    };
    return words.size() < 2 || std::ranges::any_of(words, comma_separates) ? split(line, ',') : words;
}

std::optional<double> parse_entry(std::string_view entry) {
    if (entry.find(',') == std::string_view::npos) return parse_number(entry);
    std::string spelling(entry);
    std::ranges::replace(spelling, ',', '.');
    return parse_number(spelling);
}

/// One pass through the rows. It skips blank lines, comments, and lines of words above the first row.
class Rows {
public:
    Rows(std::istream& bytes, const std::string& name, const Grid& grid)
        : lines_(bytes.seekg(0), name), columns_(grid.cells[0]) {}

    bool next() {
        while (lines_.next(line_)) {
            const auto text = trim(std::string_view(line_).substr(0, line_.find('#')));
            const auto entries = text.starts_with('%') ? Entries{} : split_row(text);
            if (entries.empty() || !parse(entries)) continue;
            ++count_;
            return true;
        }
        return false;
    }

    [[nodiscard]] const std::vector<double>& row() const { return row_; }
    [[nodiscard]] std::int64_t count() const { return count_; }
    [[nodiscard]] std::string place() const { return lines_.place(); }

    /// Why the last title line is not a row, which explains a missing first row. Empty if there is none.
    [[nodiscard]] const std::string& title_remark() const { return title_remark_; }

private:
    [[nodiscard]] bool looks_like_a_row(const Entries& entries) const {
        const auto numbers = std::ranges::count_if(entries, [](auto entry) { return parse_entry(entry).has_value(); });
        return std::ssize(entries) == columns_ && 2 * numbers > columns_;
    }

    bool parse(const Entries& entries) {
        row_.clear();
        for (const auto entry : entries) {
            const auto number = parse_entry(entry);
            if (number && std::isfinite(*number)) {
                row_.push_back(*number);
                continue;
            }
            const auto fault =
                fmt::format("{}: entry {} is \"{}\", not a finite number", place(), row_.size() + 1, shorten(entry));
            if (count_ > 0 || number || looks_like_a_row(entries)) throw InputError(fault);
            title_remark_ = fmt::format("; a line was taken for a title ({})", fault);
            return false;
        }
        return true;
    }

    LineReader lines_;
    std::int64_t columns_;
    std::string line_;
    std::vector<double> row_;
    std::int64_t count_ = 0;
    std::string title_remark_;
};

void check_matrix(Rows rows, const Grid& grid) {
    std::size_t columns = 0;
    std::string first_place;
    while (rows.next()) {
        if (rows.count() == 1) {
            columns = rows.row().size();
            first_place = rows.place();
        }
        if (rows.row().size() == columns) continue;
        throw InputError(fmt::format("{}: this row has {} numbers, but the first ({}) has {}", rows.place(),
                                     rows.row().size(), first_place, columns));
    }
    if (rows.count() == 0) throw InputError("holds no row of numbers" + rows.title_remark());
    const Shape needed{cell_count(grid) / grid.cells[0], grid.cells[0]};
    require_shape({rows.count(), static_cast<std::int64_t>(columns)}, needed, grid, rows.title_remark());
}

struct TextField {
    std::shared_ptr<std::istream> bytes;
    std::string name;
    Grid grid;
    Rows rows;

    void read(Layers layers, std::span<double> values) {
        const auto columns = grid.cells[0];
        const auto first = layers.first * (cells_per_layer(grid) / columns);
        if (rows.count() > first) rows = Rows(*bytes, name, grid);
        while (rows.count() < first + std::ssize(values) / columns) {
            if (!rows.next() || std::ssize(rows.row()) != columns) throw InputError("changed while it was being read");
            if (rows.count() > first) std::ranges::copy(rows.row(), &values[(rows.count() - 1 - first) * columns]);
        }
    }
};

}  // namespace

LayerSource open_text_matrix(const std::shared_ptr<std::istream>& bytes, const std::string& name, const Grid& grid) {
    check_matrix(Rows(*bytes, name, grid), grid);
    return std::bind_front(&TextField::read,
                           std::make_shared<TextField>(TextField{bytes, name, grid, Rows(*bytes, name, grid)}));
}

}  // namespace chhs
