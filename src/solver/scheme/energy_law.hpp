// The energy law of the model, held against a step.
//
//     dS/dt = -(the dissipation) + (the power that feeds the flow)
//
// It is written for the surface energy F, which unlike E = (gamma / epsilon) F has a meaning at gamma = 0.
#pragma once

#include "chhs/case.hpp"
#include "solver/scheme/measures.hpp"

namespace chhs {

class EnergyLaw {
public:
    explicit EnergyLaw(const Case& setup);

    [[nodiscard]] double modified_energy(const StateMeasures& state, double dt) const;

    /// The rate at which diffusion and viscosity use up F.
    [[nodiscard]] double dissipation(const FlowMeasures& flow) const;

    /// The rate at which F must fall: the dissipation less the power.
    [[nodiscard]] double decline(const FlowMeasures& flow) const;

    /// The guard of a second-order step.
    [[nodiscard]] bool allows(const StateMeasures& before, const StepReport& step, double dt) const;

    /// By how much the energy that the scheme lowers rose beyond the work of the sources, if the solver's
    /// tolerance does not explain it; else 0.
    [[nodiscard]] double rise(const StateMeasures& before, const StepReport& step, double dt) const;

private:
    Model model_;
    bool exact_pressure_;
    bool has_law_;                                // without capillarity, a flow can raise F at no cost
    double least_energy_, largest_solver_error_;  // in F
};

}  // namespace chhs
