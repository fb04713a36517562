// A cell of a grid, by its index in the whole field with x varying fastest.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "grid/geometry.hpp"

namespace chhs {

std::array<double, 3> centre_of(std::int64_t cell, const Grid& grid);

/// "cell (3, 2), at (x, y) = (0.875, 0.625)"
std::string describe_cell(std::int64_t cell, const Grid& grid);

/// Throws InputError that names the cell, for a value in it that breaks the rule.
[[noreturn]] void refuse_cell(double value, std::int64_t cell, const Grid& grid, std::string_view rule = "finite");

}  // namespace chhs
