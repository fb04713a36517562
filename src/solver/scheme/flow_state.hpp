// What a step takes its velocity from, and the totals that it leaves.
#pragma once

#include "kernels/operator.hpp"
#include "solver/scheme/mass_budget.hpp"

namespace chhs {

struct FlowState {
    FlowFields fields;
    Fluid fluid;  ///< with the mean of the known phi, and what drains then
    double mean_mu = 0;
    MassBudget budget;

    /// The operator that works out the velocity on each face, and tallies it with the diffusion by `mu`.
    [[nodiscard]] MeasureFlow flow(const double* mu) const {
        return {.fluid = fluid, .fields = fields, .diffusing_mu = mu};
    }

    /// The same for the velocity of a state by itself.
    [[nodiscard]] MeasureFlow flow(const FlowFields& own) const {
        return {.fluid = fluid, .fields = own, .diffusing_mu = own.mu};
    }
};

}  // namespace chhs
