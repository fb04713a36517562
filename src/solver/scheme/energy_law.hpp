// The energy law of the model, held against a step.
//
//     dF/dt = -(the dissipation) + (the power that feeds the flow)
//
// F is the surface energy, the integral of f(phi) + epsilon^2 |grad phi|^2 / 2. Unlike the paper's energy
// E = (gamma / epsilon) F, it has a meaning at gamma = 0.
#pragma once

#include "chhs/case.hpp"
#include "solver/scheme/measures.hpp"

namespace chhs {

class EnergyLaw {
public:
    explicit EnergyLaw(const Case& setup);

    /// E + dt |grad p|^2 / (24 eta_min), which the paper's Theorem 2 lowers at any dt.
    [[nodiscard]] double modified_energy(const StateMeasures& state, double dt) const;

    /// The rate at which diffusion and viscosity use up F.
    [[nodiscard]] double dissipation(const FlowMeasures& flow) const;

    /// The rate at which F must fall: the dissipation less the power.
    [[nodiscard]] double decline(const FlowMeasures& flow) const;

    /// Whether a second-order step may be kept. The theorem covers only the first order, so this guard checks each
    /// step.
    [[nodiscard]] bool allows(const StateMeasures& before, const StepReport& step, double dt) const;

    /// By how much the energy that the scheme lowers rose beyond the work of the sources, if the solver's
    /// tolerance does not explain it; else 0. It is always 0 with buoyancy.
    [[nodiscard]] double rise(const StateMeasures& before, const StepReport& step, double dt) const;

private:
    Model model_;
    bool exact_pressure_;
    bool has_law_;                                // without capillarity, a flow can raise F at no cost
    double least_energy_, largest_solver_error_;  // in F
};

}  // namespace chhs
