// The criteria that bound an adaptive step. criteria.cpp holds their table, and docs/model.md their formulas.
#pragma once

#include <span>

#include "chhs/case.hpp"
#include "kernels/fluid.hpp"
#include "model/mixture.hpp"
#include "solver/control/step_limit.hpp"
#include "solver/scheme/measures.hpp"

namespace chhs {

/// A step that has been solved, and may yet be rejected.
struct Trial {
    double time = 0;  ///< at its start
    double dt = 0;
    double dissipation = 0;  ///< of the surface energy, by diffusion and viscosity
    StepReport step;
};

/// What the criteria know of a case.
struct Problem {
    explicit Problem(const Case& given);

    Case setup;
    Fluid fluid;
    Mixture mixture;
    double volume;
    double lowest_wavenumber, highest_wavenumber_squared;  ///< that the grid holds
    double rate_tolerance;                                 ///< the relative error that a rate may have
};

struct Criterion {
    enum class Kind {
        absolute,  ///< An error above 1 rejects the step. It also judges a first-order fallback.
        rate,      ///< The error builds up over many steps, so only one above control::rate_slack rejects the step.
        lagging,   ///< The error follows the step with the splitting's delay, so the step changes as slowly.
    };

    StepLimit limit;
    Kind kind;
    bool relaxed_if_steady;

    /// An error, over what time.tolerance allows of it. It should grow about as dt^2. It must vanish with dt, so that
    /// some step meets every criterion.
    double (*error)(const Problem& problem, const Trial& trial);
};

/// Where two propose the same step, the earlier one is named as its limit.
std::span<const Criterion> step_criteria();

}  // namespace chhs
