#include "analysis/statistics.hpp"

#include <algorithm>
#include <limits>

#include "analysis/drops.hpp"
#include "analysis/spectrum.hpp"
#include "model/mixture.hpp"
#include "solver/spectrum.hpp"

namespace chhs {
namespace {

DropCount count_drops(Solver& solver, const Case& setup, Communicator& ranks) {
    const Grid& grid = setup.grid;
    const Mixture mixture(setup.model);
    constexpr std::int64_t cells_per_read = 1 << 17;
    const std::int64_t layer_cells = cells_per_layer(grid);
    const std::int64_t layers_per_read = std::max<std::int64_t>(1, cells_per_read / layer_cells);
    const Layers slab = solver.slab();

    DropCounter counter(grid);
    std::vector<double> phi;
    for (std::int64_t first = slab.first; first < slab.end; first += layers_per_read) {
        const Layers layers = layers_from(first, std::min(layers_per_read, slab.end - first));
        phi.resize(layers.count() * layer_cells);
        solver.read(Field::phi, layers, phi);
        mixture.normalise(phi);
        counter.add(phi);
    }
    return std::move(counter).total(ranks);
}

/// The volume of the box over the area of the interfaces.
double energy_length(const Case& setup, double surface_energy) {
    return box_volume(setup.grid) * Mixture(setup.model).interface_energy() / surface_energy;
}

}  // namespace

FrameStatistics measure_frame(Solver& solver, const Case& setup, Communicator& ranks) {
    ShellSpectrum spectrum(spectrum_grid(setup));
    solver.visit_modes([&](auto wavenumber, auto power) { spectrum.add(wavenumber, power); });
    spectrum.merge(ranks);
    ShellSpectrum::Shells shells = spectrum.shells();
    const DropCount drops = count_drops(solver, setup, ranks);

    // The spectrum of a uniform field is round-off, and any length made from it would be noise.
    const Diagnostics& state = solver.diagnostics();
    const bool uniform = state.phi_max - state.phi_min < 1e-12;
    constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
    return {.wavenumber = std::move(shells.wavenumber),
            .structure_factor = std::move(shells.structure_factor),
            .length_moment = uniform ? undefined : spectrum.moment_length(),
            .length_correlation = uniform ? undefined : spectrum.correlation_length(),
            .length_energy = uniform ? undefined : energy_length(setup, state.surface_energy - state.wall_energy),
            .drops_plus = drops.plus,
            .drops_minus = drops.minus};
}

}  // namespace chhs
