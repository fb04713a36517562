// What the stages of one attempt at a step are given, and the flow that they leave.
#pragma once

#include "kernels/operators/flow.hpp"
#include "solver/scheme/history.hpp"
#include "solver/scheme/mass_budget.hpp"

namespace chhs {

struct Step {
    Bdf2 time;
    StepHistory past;             ///< with the earlier states that first guesses may use
    const double* phi = nullptr;  ///< phi*, the predicted phi; at first order, the present one
    double largest_phi = 1;       ///< a bound on |phi|
    Fluid fluid;                  ///< with the mean of phi*, and with what drains at phi*
    MassBudget budget;            ///< after the step

    /// The operator that writes a first guess at the next value of a quantity.
    [[nodiscard]] Combine first_guess(const FieldHistory& of) const {
        return of.extrapolation(past, time.dt, past.earlier, of.next());
    }

    /// The operator that predicts p or mu for the capillary force. It looks no further ahead than the last step was
    /// long. If it did, each longer step would amplify the oscillation that the extrapolation causes.
    [[nodiscard]] Combine predict_force(const FieldHistory& of, double* result) const {
        return of.extrapolation(past, std::min(time.dt, past.steps[0]), 1, result);
    }
};

/// The velocity is never stored. It is evaluated from these fields, which stay valid until the next attempt or regrid.
struct Velocity {
    Fluid fluid;
    FlowFields darcy;                            ///< what Darcy's law takes
    const double* corrected_pressure = nullptr;  ///< with it, div u = q; null without flow
};

}  // namespace chhs
