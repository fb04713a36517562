// Where the numbers of a table begin: below its titles and column labels, and beside its row labels.
#pragma once

#include <span>
#include <string>

#include "fields/table_lines.hpp"

namespace chhs {

struct TableBody {
    std::int64_t lines_above = 0;
    bool row_labels = false;
    std::string remark{};                 ///< what was left out, which explains a missing row or column
    std::string corner{};                 ///< the name of the row labels
    std::vector<double> column_labels{};  ///< if they are numbers
};

/// Row labels are recognised by the header above them: its corner cell is empty or absent, as pandas and R write it.
/// Throws InputError for a first row with a non-numeric cell, for a table without rows, and for columns named x and y.
TableBody find_body(TableLines lines);

/// Whether these are 0, 1, 2, ... or 1, 2, 3, ...
bool are_counted(std::span<const double> numbers);

/// "a.csv:3: entry 2 is "x", not a finite number", of the entry with this index in the present line.
std::string describe_bad_entry(const TableLines& lines, std::size_t index);

}  // namespace chhs
