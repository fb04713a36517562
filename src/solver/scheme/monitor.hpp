// Measures states and steps: their energy, their flow, and the estimate of their error.
#pragma once

#include "solver/scheme/flow_state.hpp"
#include "solver/scheme/history.hpp"
#include "solver/scheme/measures.hpp"
#include "solver/scheme/medium.hpp"

namespace chhs {

class Monitor {
public:
    Monitor(const Domain& domain, const Medium& medium)
        : domain_(domain), setup_(medium.setup()), fluid_(medium.fluid()) {}

    [[nodiscard]] StateMeasures measure(const State& state) const;

    /// The flow at the start. It sets the driver's mean mu.
    FlowMeasures measure_start(const State& first, FlowState& driver) const;

    /// Completes the report of the step to the next state, whose flow has been tallied. It sets the driver's mean mu.
    void measure_step(const History& history, double dt, FlowState& driver, StepReport& report) const;

    /// Of the flow that was last tallied.
    [[nodiscard]] double mean_mu(const Tallies& tallies) const;

    /// What flows through the bottom and the top.
    [[nodiscard]] EndWalls end_walls(const Fluid& fluid) const;

private:
    void measure_state(const State& state, const State& old, const double* old_pressure) const;
    void measure_sources(const FlowState& driver, const State& state) const;
    [[nodiscard]] StateMeasures state_measures(const Tallies& tallies) const;
    [[nodiscard]] FlowMeasures flow_measures(const Tallies& tallies) const;
    [[nodiscard]] ErrorEstimate error_estimate(const Tallies& tallies, bool extrapolates) const;
    [[nodiscard]] SplittingMeasures splitting_measures(const Tallies& tallies) const;

    const Domain& domain_;
    const Case& setup_;
    const Fluid& fluid_;
};

}  // namespace chhs
