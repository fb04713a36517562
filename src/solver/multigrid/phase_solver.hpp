// The nonlinear multigrid that solves the convex-split step for phi and mu.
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
    double largest_phi;
    double mean_phi;  ///< of the solution
    double* phi;      ///< a guess on entry
    double* mu;
};

struct SolveRecipe {
    CycleRecipe cycle;
    int patience;  ///< the cycles that may pass without halving the update
};

/// How close a solve must come to the exact phi, by RMS.
struct PhaseAccuracy {
    double tolerance;
    double
        fraction_of_change;  ///< errors add up over many small steps, so each is also kept under this share of its own
};

/// An adaptive step is off by up to a tenth of its change anyway, and its solve need not be much better.
inline PhaseAccuracy phase_accuracy(const Case& setup) {
    if (!is_adaptive(setup.time)) return {setup.solver.tolerance, 1e-3};
    const double tolerance = std::min(setup.solver.tolerance, setup.time.tolerance);
    return {tolerance, std::clamp(100 * tolerance, 1e-3, 0.1)};
}

/// The fastest cycle on ordinary steps. Where the conductance follows a varying viscosity, more work on the coarse
/// levels pays. A rough solve mostly ends after one cycle, however light.
inline SolveRecipe fast_solve(bool even_conductance, int dims, const PhaseAccuracy& accuracy) {
    const bool rough = even_conductance && accuracy.fraction_of_change > 0.01;
    return {{.shape = CycleShape::f,
             .first_revisiting = even_conductance && dims == 2 ? 2 : 1,
             .first_sweeps = rough              ? 1
                             : even_conductance ? 2
                                                : 3,
             .finest_sweeps = rough ? 2 : 3,
             .coarse_sweeps = even_conductance ? 1 : 2},
            4};
}

/// Coarse faces are halved, which overshoots where the conductance jumps. Half the correction cannot, and the W-cycle
/// makes up for the loss.
inline constexpr SolveRecipe robust_solve{
    {.shape = CycleShape::w, .first_sweeps = 3, .finest_sweeps = 3, .coarse_sweeps = 3, .weight = 0.5}, 60};

class PhaseSolver {
public:
    virtual ~PhaseSolver() = default;

    /// The memory that solve() overwrites. Give it to use_scratch() first.
    [[nodiscard]] virtual std::size_t scratch_bytes() const = 0;
    virtual void use_scratch(std::byte* scratch) = 0;

    /// Cycles until phi is within the tolerance. Its mean is then `mean_phi` to round-off.
    virtual SolveReport solve(const PhaseSystem& system, const SolveRecipe& recipe) = 0;
};

std::unique_ptr<PhaseSolver> make_phase_solver(const Domain& domain, const Case& setup);

}  // namespace chhs
