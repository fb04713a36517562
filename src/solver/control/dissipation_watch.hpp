// Finds the parts of a run in which the numerical dissipation is large beside the physical one.
//
// Numerical dissipation acts as a drag. If it is x times the physical dissipation, the run evolves about 1 + x times
// too slowly.
#pragma once

#include <optional>

#include "solver/solver.hpp"

namespace chhs {

/// Each is a ratio to the physical dissipation.
struct DissipationRatios {
    double numerical;  ///< x
    double diffusive;

    /// Grid-scale oscillations keep the energy that diffusion should take from them. Then x is negative, and does not
    /// tell how fast the run evolves.
    [[nodiscard]] bool shows_oscillations() const { return numerical < 0 && -numerical < 1.5 * diffusive; }
};

class DissipationWatch {
public:
    DissipationWatch(const Case& setup, const Diagnostics& start);

    /// Call it after every step. It returns the ratios if x has stayed large while the state changed notably.
    std::optional<DissipationRatios> lasting_error(const Diagnostics& step, const Health& health);

private:
    /// Consecutive steps whose x, taken together, is large.
    struct Window {
        double numerical = 0, physical = 0, diffusive = 0;  // the energy dissipated
        int large_steps = 0;                                // whose own x is large
    };

    /// Consecutive steps, each with a large x and more dissipation than the last.
    struct Growth {
        double peak = 0;  // the largest dissipation before these steps, which is slowly forgotten
        double last = 0;  // the latest dissipation
        int steps = 0;
    };

    double pressure_error_decay_;  // the factor by which a step reduces the error of the first pressure
    double least_energy_, largest_surface_energy_;
    Window window_;
    Growth growth_;
};

}  // namespace chhs
