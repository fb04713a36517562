#include <fmt/format.h>

#include <algorithm>

#include "case/case_file.hpp"
#include "solver/geometry.hpp"

namespace chhs {

std::vector<std::string> advice(const Case& setup) {
    std::vector<double> widths(setup.grid.cells.size());
    for (int axis = 0; axis < dimensions(setup.grid); ++axis) widths[axis] = spacing(setup.grid, axis);
    const auto [narrowest, widest] = std::ranges::minmax(widths);
    constexpr double round_off = 1 + 1e-12;

    std::vector<std::string> warnings;
    // phi = tanh(x / (sqrt(2) epsilon)) goes from -0.9 to 0.9 over 4.2 epsilon, and fewer than four cells pin it.
    if (widest > setup.model.epsilon * round_off) {
        warnings.push_back(fmt::format(
            "the interface is thinner than the cells resolve: cells are {:.3g} wide, more than model.epsilon = {:.3g}; "
            "use more cells or a larger epsilon",
            widest, setup.model.epsilon));
    }
    if (widest > 4 * narrowest * round_off) {
        warnings.push_back(fmt::format(
            "cells are {:.3g} times longer than wide; above 4 the error depends on direction and the solver slows down",
            widest / narrowest));
    }
    return warnings;
}

}  // namespace chhs
