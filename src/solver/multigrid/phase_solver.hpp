// Solves stage 1 for phi and mu by Newton's method, with a nonlinear (FAS) multigrid for each iteration.
#pragma once

#include <memory>

#include "model/model.hpp"
#include "solver/multigrid/cycle.hpp"
#include "solver/multigrid/multigrid.hpp"

namespace chhs {

/// The equations of kernels/operators/phase.hpp, and where their solution goes.
struct PhaseSystem {
    Fluid fluid;
    KnownTerms known;
    double largest_conductance;  ///< a bound on D, which sets how many levels are used
    double largest_slope;        ///< a bound on that of the local cubic, which sets them too
    double mean_phi;             ///< of the solution
    double* phi;                 ///< a guess on entry
    double* mu;
};

struct SolveRecipe {
    CycleRecipe cycle;
    int stall_cycles;  ///< the cycles that may pass without halving the update
};

/// How close a solve must come to the exact phi, by RMS.
struct PhaseAccuracy {
    double tolerance;
    double fraction_of_change;  ///< errors add up over many small steps, so each is also kept under this fraction of
                                ///< the step's change
};

/// The predictor error of an adaptive step is up to a tenth of its change. Its solve need not be much more accurate.
inline PhaseAccuracy phase_accuracy(const Case& setup) {
    if (!is_adaptive(setup.time)) return {setup.solver.tolerance, 1e-3};
    const double tolerance = std::min(setup.solver.tolerance, setup.time.tolerance);
    return {tolerance, std::clamp(100 * tolerance, 1e-3, 0.1)};
}

/// The fastest cycle on ordinary steps. Where the conductance jumps with the viscosity, more work on the coarse levels
/// pays. A solve to a loose tolerance mostly ends after one cycle, so that cycle is a light one.
inline SolveRecipe fast_solve(bool smooth_conductance, int dims, const PhaseAccuracy& accuracy) {
    const bool loose = smooth_conductance && accuracy.fraction_of_change > 0.01;
    return {{.shape = CycleShape::f,
             .first_revisiting = smooth_conductance && dims == 2 ? 2 : 1,
             .first_sweeps = loose                ? 1
                             : smooth_conductance ? 2
                                                  : 3,
             .finest_sweeps = loose ? 2 : 3,
             .coarse_sweeps = smooth_conductance ? 1 : 2},
            4};
}

/// Where the conductance jumps, the coarse-grid correction can be up to twice too large. This recipe takes half of it,
/// and a W-cycle makes up for the loss.
inline constexpr SolveRecipe robust_solve{
    {.shape = CycleShape::w, .first_sweeps = 3, .finest_sweeps = 3, .coarse_sweeps = 3, .weight = 0.5}, 60};

class PhaseSolver {
public:
    virtual ~PhaseSolver() = default;

    /// Cycles until phi is within the tolerance. Its mean is then `mean_phi` to round-off.
    virtual SolveReport solve(const PhaseSystem& system, const SolveRecipe& recipe) = 0;
};

std::unique_ptr<PhaseSolver> make_phase_solver(const Domain& domain, const Case& setup);

}  // namespace chhs
