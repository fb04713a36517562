// Reads the tables of numbers that a run writes, a row at a time.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace chhs {

/// False too if there is no such file.
bool has_column(const std::filesystem::path& file, std::string_view column);

/// Calls `visit` for each row with the values of the named columns, in the order asked for. An empty cell is NaN.
/// A run may be writing the file, so a missing file has no rows, and a last line without its end is left out.
/// Throws InputError for a missing column or a damaged row.
void read_rows(const std::filesystem::path& file, const std::vector<std::string>& columns,
               const std::function<void(std::span<const double> values)>& visit);

}  // namespace chhs
