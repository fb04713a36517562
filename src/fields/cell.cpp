#include "fields/cell.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "chhs/errors.hpp"

namespace chhs {
namespace {

std::array<std::int64_t, 3> index_of(std::int64_t cell, const Grid& grid) {
    const auto row = cell / grid.cells[0];
    return {cell % grid.cells[0], row % grid.cells[1], row / grid.cells[1]};
}

}  // namespace

std::array<double, 3> centre_of(std::int64_t cell, const Grid& grid) {
    const auto index = index_of(cell, grid);
    std::array<double, 3> centre{};
    for (int axis = 0; axis < dimensions(grid); ++axis)
        centre[axis] = (static_cast<double>(index[axis]) + 0.5) * spacing(grid, axis);
    return centre;
}

std::string describe_cell(std::int64_t cell, const Grid& grid) {
    const auto index = index_of(cell, grid);
    const auto centre = centre_of(cell, grid);
    const int axes = dimensions(grid);
    return fmt::format("cell ({}), at ({}) = ({:.6g})", fmt::join(index.begin(), index.begin() + axes, ", "),
                       axes == 3 ? "x, y, z" : "x, y", fmt::join(centre.begin(), centre.begin() + axes, ", "));
}

void refuse_cell(double value, std::int64_t cell, const Grid& grid, std::string_view rule) {
    const std::string found = std::isnan(value) ? "NaN" : std::isinf(value) ? "infinite" : fmt::format("{:.6g}", value);
    throw InputError(fmt::format("must be {} in every cell, but is {} in {}", rule, found, describe_cell(cell, grid)));
}

}  // namespace chhs
