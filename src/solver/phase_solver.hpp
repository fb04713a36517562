// The nonlinear multigrid that solves the convex-split step for phi and mu.
#pragma once

#include <memory>

#include "solver/cycle.hpp"
#include "solver/multigrid.hpp"

namespace chhs {

/// The equations of kernels/stages/phase.hpp, and where their solution goes.
struct PhaseSystem {
    Fluid fluid;
    StepInputs known;
    double largest_conductance;  ///< a bound on D, which sets how many levels are used
    double largest_phi;
    double* phi;  ///< a guess on entry
    double* mu;
};

struct SolveRecipe {
    CycleRecipe cycle;
    int patience;  ///< the cycles that may pass without halving the update
};

/// The fastest cycle on ordinary steps. Where the conductance follows a varying viscosity, a second sweep on the
/// coarse levels pays.
constexpr SolveRecipe fast_solve(bool even_conductance) { return {{CycleShape::f, 3, even_conductance ? 1 : 2, 1}, 4}; }

/// Coarse faces are halved, which overshoots where the conductance jumps. Half the correction cannot, and the W-cycle
/// makes up for the loss.
inline constexpr SolveRecipe robust_solve{{CycleShape::w, 3, 3, 0.5}, 60};

class PhaseSolver {
public:
    virtual ~PhaseSolver() = default;

    /// The memory that solve() overwrites. Give it to use_scratch() first.
    [[nodiscard]] virtual std::size_t scratch_bytes() const = 0;
    virtual void use_scratch(std::byte* scratch) = 0;

    /// Cycles until phi is within the tolerance. Its mean is then `fluid.mean_phi` to round-off.
    virtual SolveReport solve(const PhaseSystem& system, const SolveRecipe& recipe) = 0;
};

std::unique_ptr<PhaseSolver> make_phase_solver(const Domain& domain, double epsilon, const SolverOptions& options);

}  // namespace chhs
