// Stage 1 of a step, the Cahn-Hilliard equation with the velocity eliminated ((2.1) and (2.2) of the paper):
//
//     phi - div(D grad mu) = phi_old + dt (s - div(c u0))
//     mu = phi^3 - phi_old - epsilon^2 lap phi
//
// lagged_pressure.cpp defines D and u0, and kernels/fluid.hpp the other symbols.
// This class owns phi and mu. Assemble, in kernels/operators/phase.hpp, holds the equations of a cell.
#pragma once

#include <memory>

#include "solver/multigrid/phase_solver.hpp"
#include "solver/scheme/medium.hpp"
#include "solver/scheme/step.hpp"

namespace chhs {

class PhaseStage {
public:
    static void declare(FieldStore& store, const Case& setup);

    PhaseStage(const Domain& domain, const Medium& medium);

    [[nodiscard]] const FieldHistory& phi() const { return phi_; }
    [[nodiscard]] const FieldHistory& mu() const { return mu_; }

    /// Sets the present mu from the present phi.
    void start() const;

    /// phi*, which stays valid until the next call.
    [[nodiscard]] const double* predict_phi(const Bdf2& time, const StepHistory& past) const;

    /// Finds the next phi and mu. u0 is Darcy's velocity at `pressure`, without the capillary force.
    SolveReport solve(const Step& step, const double* pressure);

    void accept() const;

private:
    [[nodiscard]] double largest_conductance(const Step& step) const;

    const Domain& domain_;
    const Medium& medium_;
    FieldHistory phi_, mu_;
    CellField<double> predicted_phi_;
    std::unique_ptr<PhaseSolver> solver_;
};

}  // namespace chhs
