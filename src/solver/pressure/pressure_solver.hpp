// Finds the pressure at which Darcy's velocity has no divergence, for any viscosities.
#pragma once

#include <memory>

#include "solver/multigrid/multigrid.hpp"

namespace chhs {

struct PressureSystem {
    Fluid fluid;
    const double* phi;
    const double* mu;
    double* pressure;  ///< a guess on entry; then the solution of mean 0, ghosts included
    double dt;         ///< the time for which the velocity will carry phi
    double share;      ///< the error of the velocity is also kept under this share of the velocity

    /// If given, Darcy's velocity is taken at this pressure, and corrected as in a lagged step.
    const double* lagged = nullptr;
    double largest_darcy = 0;
};

class PressureSolver {
public:
    virtual ~PressureSolver() = default;

    /// The memory that solve() overwrites. Give it to use_scratch() first.
    [[nodiscard]] virtual std::size_t scratch_bytes() const = 0;
    virtual void use_scratch(std::byte* scratch) = 0;

    /// Iterates until the error of the velocity would move phi by less than the tolerance.
    virtual SolveReport solve(const PressureSystem& system) = 0;
};

/// `contrast` is the largest ratio of two faces' 1 / (12 eta).
std::unique_ptr<PressureSolver> make_pressure_solver(const Domain& domain, const SolverOptions& options,
                                                     double contrast);

}  // namespace chhs
