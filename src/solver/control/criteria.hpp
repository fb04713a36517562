// The criteria that bound an adaptive step. docs/model.md lists them.
#pragma once

#include "chhs/case.hpp"
#include "kernels/fluid.hpp"
#include "solver/scheme/measures.hpp"

namespace chhs {

/// A step that has been solved, and may yet be rejected.
struct Trial {
    double time = 0;  ///< at its start
    double dt = 0;
    double dissipation = 0;  ///< of the surface energy, by diffusion and viscosity
    StepReport step;
};

/// Each criterion gives an error over what time.tolerance allows of it. The error grows about as dt^2, and it always
/// vanishes with the step, so that some step meets every criterion.
class Criteria {
public:
    explicit Criteria(const Case& setup);

    /// The RMS distance of phi from its prediction.
    [[nodiscard]] double predictor(const Trial& trial) const;

    /// The most cells that the flow crosses.
    [[nodiscard]] double courant(const Trial& trial) const;

    /// By what fraction the convex split slows the run.
    [[nodiscard]] double drag(const Trial& trial) const;

    /// The error in mu, and so in the velocity, from solving for phi and the pressure in turn.
    [[nodiscard]] double splitting(const Trial& trial) const;

    /// The error in the growth rate of the fastest wave of an unstable mixture, however faint that wave still is.
    [[nodiscard]] double spinodal_growth(const Trial& trial) const;

    /// The step over the longest that is stable in such a mixture, at any tolerance.
    [[nodiscard]] double spinodal_stability(const Trial& trial) const;

    /// The error in the growth rate of waves where the heavy fluid lies over the light one.
    [[nodiscard]] double rayleigh_taylor(const Trial& trial) const;

    /// The error in the growth rate of waves on a driven front.
    [[nodiscard]] double front(const Trial& trial) const;

private:
    /// The fastest wave of a uniform mixture.
    struct SpinodalWave {
        double depth = 0;  ///< 1 - 3 phi^2
        double wavenumber = 0, rate = 0;
        double diffusivity = 1, stabilisation = 0;  ///< M and K
    };

    [[nodiscard]] SpinodalWave fastest_wave(const ErrorEstimate& estimate) const;
    [[nodiscard]] double stabilisation(double phi) const;
    [[nodiscard]] bool is_round_off(const ErrorEstimate& estimate) const;

    Case setup_;
    Fluid fluid_;
    double volume_;
    double lowest_wavenumber_, highest_wavenumber_squared_;  // that the grid holds
    double rate_tolerance_;                                  // the relative error that a rate may have
};

}  // namespace chhs
