#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "case/case_file.hpp"
#include "grid/geometry.hpp"
#include "solver/model.hpp"

namespace chhs {
namespace {

/// The degenerate mobility is 1 in an interface. Its floor defaults to epsilon, a length, and so depends on the unit.
std::optional<std::string> mobility_advice(const Model& model) {
    constexpr double largest_small_floor = 0.1;
    const bool given = model.mobility_floor > 0;
    if (model.mobility_law != MobilityLaw::degenerate) {
        if (!given) return std::nullopt;
        return "model.mobility_floor has no effect unless model.mobility = \"degenerate\"";
    }
    const double floor = given ? model.mobility_floor : model.epsilon;
    if (floor <= largest_small_floor) return std::nullopt;
    return fmt::format(
        "the mobility is hardly degenerate: in a pure fluid it is still {:.3g}{}; set model.mobility_floor = 0.01, or "
        "another value well below 1",
        floor, given ? "" : ", the value of model.epsilon");
}

}  // namespace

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
    if (auto text = mobility_advice(setup.model)) warnings.push_back(*std::move(text));
    if (wets(setup.model) && std::ranges::count(setup.grid.boundary, Boundary::wall) == 0) {
        warnings.emplace_back("model.contact_angle has no effect: the box has no walls");
    }
    if (setup.flow != Flow{} && !is_driven(setup.flow)) {
        warnings.emplace_back("[flow] has no effect without flow.inflow, flow.injection or flow.growth");
    }
    if (!is_refined(setup) && setup.amr != Amr{}) warnings.emplace_back("[amr] has no effect without amr.levels");
    return warnings;
}

}  // namespace chhs
