#include "case/flat_start.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "case/cell_sources.hpp"
#include "model/model.hpp"

namespace chhs {
namespace {

/// A smaller rise of phi is the overshoot beside a stable interface, and not a layer of the other fluid.
constexpr double least_overhang = 0.1;

/// The value of each layer. Empty if the field varies within one.
std::vector<double> profile_of(const LayerSource& field, const Grid& grid) {
    std::vector<double> profile, values(cells_per_layer(grid));
    for (std::int64_t layer = 0; layer < grid.cells.back(); ++layer) {
        field(layers_from(layer, 1), values);
        if (std::ranges::count(values, values[0]) != std::ssize(values)) return {};
        profile.push_back(values[0]);
    }
    return profile;
}

/// The most by which phi is nearer to the heavy fluid than it is somewhere below.
double overhang_of(const std::vector<double>& phi, const Case& setup) {
    if (setup.grid.boundary.back() == Boundary::periodic) return std::ranges::max(phi) - std::ranges::min(phi);
    double lightest = HUGE_VAL, overhang = 0;
    for (const double value : phi) {
        const double heaviness = setup.model.buoyancy > 0 ? value : -value;
        lightest = std::min(lightest, heaviness);
        overhang = std::max(overhang, heaviness - lightest);
    }
    return overhang;
}

/// Whether the longest horizontal wave grows on a sharp interface, by linear theory. Buoyancy drives it, and surface
/// tension and diffusion damp it. An inflow drives it if the upper fluid is the more viscous, and otherwise damps it.
bool longest_wave_grows(const Case& setup, double overhang, double permeability) {
    const Model& model = setup.model;
    double wavenumber = HUGE_VAL;
    for (int axis = 0; axis + 1 < dimensions(setup.grid); ++axis) {
        const double half_waves = setup.grid.boundary[axis] == Boundary::periodic ? 2 : 1;
        wavenumber = std::min(wavenumber, half_waves * std::numbers::pi / setup.grid.size[axis]);
    }
    const double upper = 12 * model.viscosity[model.buoyancy > 0 ? 0 : 1] / permeability,
                 lower = 12 * model.viscosity[model.buoyancy > 0 ? 1 : 0] / permeability;
    const Fluid fluid = make_fluid(setup);
    const double drive = (std::abs(model.buoyancy) + setup.flow.inflow * (upper - lower) / 2) * overhang;
    const double stiffness =
        fluid.free_energy.tension() * (model.gamma + model.epsilon * fluid.diffusivity(1.0) * (upper + lower) / 2);
    return drive > stiffness * wavenumber * wavenumber;
}

}  // namespace

std::optional<std::string> flat_start_advice(const Case& setup, const LayerSource& start) {
    const Grid& grid = setup.grid;
    const Flow& flow = setup.flow;
    if (!start || setup.model.buoyancy == 0) return std::nullopt;
    // Wells, drains and the meniscus at a wetting side wall all bend the interface.
    const bool has_side_walls = std::count(grid.boundary.begin(), grid.boundary.end() - 1, Boundary::wall) > 0;
    const bool has_wells =
        is_present(flow.injection) || is_present(flow.growth) || (is_driven(flow) && varies(flow.drain));
    if (has_wells || (wets(setup.model) && has_side_walls)) return std::nullopt;

    const std::vector<double> phi = profile_of(start, grid);
    if (phi.empty()) return std::nullopt;
    const std::vector<double> permeability = permeability_varies(setup.model)
                                                 ? profile_of(cell_sources(setup).permeability, grid)
                                                 : std::vector{setup.model.permeability.value};
    const double overhang = overhang_of(phi, setup);
    if (permeability.empty() || overhang < least_overhang ||
        !longest_wave_grows(setup, overhang, std::ranges::max(permeability))) {
        return std::nullopt;
    }
    return "the start is unstable but exactly flat: the heavy fluid lies over the light one, and nothing disturbs it, "
           "so "
           "the pattern and its onset would come from the solver's errors alone; add a ripple to the start, or set "
           "initial.noise";
}

}  // namespace chhs
