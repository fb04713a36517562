// Finds the stretches of a run in which the steps distort its time.
//
// What a step dissipates beyond the physics acts as a drag. If that is x times the physical dissipation, the run
// moves about 1 + x times too slowly.
#pragma once

#include <optional>

#include "solver/solver.hpp"

namespace chhs {

/// Shares of the physical dissipation.
struct Distortion {
    double numerical;  ///< x
    double diffusive;

    /// Short waves that ring keep the energy that diffusion should take from them. That says nothing of the pace.
    [[nodiscard]] bool is_ringing() const { return numerical < 0 && -numerical < 1.5 * diffusive; }
};

class ClockWatch {
public:
    ClockWatch(const Case& setup, const Diagnostics& start);

    /// Follows a step. Answers if x has stayed large while something happened.
    std::optional<Distortion> lasting_distortion(const Diagnostics& step, const Health& health);

private:
    /// Steps in a row whose share, taken together, is large.
    struct Stretch {
        double numerical = 0, physical = 0, diffusive = 0;  // the energy dissipated
        int large_steps = 0;
    };

    /// Steps in a row, each with a large share and more dissipation than the last.
    struct Growth {
        double peak = 0, last = 0;  // dissipations: the fading largest one before these steps, and the latest
        int steps = 0;
    };

    double lag_kept_;  // the share of a wrong first pressure that a step leaves
    double least_energy_, largest_surface_energy_;
    Stretch stretch_;
    Growth growth_;
};

}  // namespace chhs
