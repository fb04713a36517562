// The thresholds of round-off. They cannot be fractions of the surface energy F alone, since a pure fluid has none.
#pragma once

#include "grid/geometry.hpp"

namespace chhs {

/// An RMS change of phi under this is round-off.
inline constexpr double least_change = 1e-13;

/// The F that such a change gives a pure fluid.
inline double least_energy(const Grid& grid) { return box_volume(grid) * least_change * least_change; }

/// Whether a step that dissipated so much of F moved anything. `least` is the grid's least_energy().
inline bool moved(double dissipated, double surface_energy, double least) {
    return dissipated > 1e-20 * surface_energy + least;
}

}  // namespace chhs
