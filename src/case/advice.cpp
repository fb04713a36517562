#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "case/blockage.hpp"
#include "case/case_file.hpp"
#include "case/flat_start.hpp"
#include "grid/geometry.hpp"
#include "model/mixture.hpp"
#include "model/model.hpp"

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

/// A start that reaches into the spinodal anywhere, or across it, may separate from there.
std::optional<std::string> spinodal_advice(const Case& setup, const LayerSource& start) {
    if (!start || is_driven(setup.flow)) return std::nullopt;
    const Mixture mixture(setup.model);
    std::vector<double> phi(cells_per_layer(setup.grid));
    double lowest = HUGE_VAL, highest = -HUGE_VAL, mean = 0;
    for (std::int64_t layer = 0; layer < setup.grid.cells.back(); ++layer) {
        start(layers_from(layer, 1), phi);
        lowest = std::min(lowest, std::ranges::min(phi));
        highest = std::max(highest, std::ranges::max(phi));
        if (mixture.overlaps_spinodal(lowest, highest)) return std::nullopt;
        mean += std::reduce(phi.begin(), phi.end()) / static_cast<double>(cell_count(setup.grid));
    }
    if (!mixture.has_both_phases(mean)) return std::nullopt;
    // A wall that prefers the scarcer fluid gathers a film or drops of it.
    const bool has_walls = std::ranges::count(setup.grid.boundary, Boundary::wall) > 0;
    const bool prefers_scarcer = (setup.model.contact_angle < 90) == (mean < mixture.spinodal_centre());
    if (has_walls && wets(setup.model) && prefers_scarcer) return std::nullopt;
    return fmt::format(
        "the mixture is outside the spinodal: its mean phi is {:.3g}, and noise grows only where {}; to "
        "make it separate, start nearer to {:.3g}, or from drops of the other fluid",
        mean, mixture.spinodal_text(), mixture.spinodal_centre());
}

/// `start` is without the noise that the run adds to it.
std::vector<std::string> warnings_about(const Case& setup, const LayerSource& start, bool adds_noise) {
    std::vector<double> widths(setup.grid.cells.size());
    for (int axis = 0; axis < dimensions(setup.grid); ++axis) widths[axis] = spacing(setup.grid, axis);
    const auto [narrowest, widest] = std::ranges::minmax(widths);
    constexpr double round_off = 1 + 1e-12;

    std::vector<std::string> warnings;
    // The normalised phi goes from -0.9 to 0.9 over about 4.2 widths. Fewer than four cells there pin the interface.
    if (const Mixture mixture(setup.model); widest > mixture.interface_width() * round_off) {
        warnings.push_back(
            fmt::format("the interface is thinner than the cells resolve: cells are {:.3g} wide, more than {}; "
                        "use more cells or a larger epsilon",
                        widest, mixture.interface_width_text()));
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
    if (auto text = spinodal_advice(setup, start)) warnings.push_back(*std::move(text));
    if (auto text = flat_start_advice(setup, adds_noise ? LayerSource{} : start)) warnings.push_back(*std::move(text));
    std::ranges::move(blockage_advice(setup), back_inserter(warnings));
    return warnings;
}

}  // namespace

std::vector<std::string> advice(const Case& setup) {
    Case smooth = setup;
    smooth.initial.noise = 0;
    return warnings_about(setup, start_field(smooth), setup.initial.noise > 0);
}

std::vector<std::string> advice(const Case& setup, const LayerSource& start) {
    return warnings_about(setup, start, false);
}

}  // namespace chhs
