// Finds the pressure at which a velocity has the divergence q: directly, or by conjugate gradients.
// PressureEquation defines u0 and p0, and kernels/fluid.hpp the other symbols.
#pragma once

#include <memory>

#include "solver/multigrid/multigrid.hpp"
#include "solver/pressure/poisson.hpp"

namespace chhs {

struct PressureProblem {
    Fluid fluid;
    FlowFields known;  ///< for Darcy's law, with the pressure p0 of PressureEquation
    double* pressure;  ///< receives the solution, ghost layers included. Its mean is 0, if that of p0 is

    // Only an iterative solve needs the rest.
    Combine first_guess;        ///< the operator that writes one to `pressure`
    double dt;                  ///< the time for which the velocity will carry phi
    double relative_tolerance;  ///< the error of the velocity is also kept under this fraction of the velocity
};

/// A solver is made for one PressureEquation. One for a projection also tallies the flow at p0, as MeasureFlow does.
class PressureSolver {
public:
    virtual ~PressureSolver() = default;
    virtual SolveReport solve(const PressureProblem& problem) = 0;
};

/// It solves lap(p - p0) = resistivity (div u0 - q). That is a projection, and also Darcy's equation if 12 eta / K is
/// `resistivity` everywhere.
std::unique_ptr<PressureSolver> make_direct_solver(const Domain& domain, Poisson& poisson, double resistivity);

struct PressureOperator {
    PressureEquation equation = PressureEquation::darcy;
    double resistivity = 1;  ///< 12 eta_min / K, for a projection
    double contrast = 1;     ///< the largest ratio of two faces' w in Darcy's law
};

/// It iterates until the error of the velocity would move phi by less than the tolerance.
std::unique_ptr<PressureSolver> make_conjugate_gradients(const Domain& domain, const SolverOptions& options,
                                                         const PressureOperator& coefficients);

}  // namespace chhs
