// Integrates over the box what a state or a step is judged by: its energies, its flow, and the estimates of its error.
#pragma once

#include "solver/scheme/measures.hpp"
#include "solver/scheme/phase_stage.hpp"

namespace chhs {

class Monitor {
public:
    Monitor(const Domain& domain, const Medium& medium) : domain_(domain), medium_(medium), setup_(medium.setup()) {}

    /// `lagged_pressure` may be null.
    [[nodiscard]] StateMeasures measure_state(const double* phi, const double* lagged_pressure) const;

    /// Of the first state's flow, which has been tallied.
    [[nodiscard]] FlowMeasures measure_start(const Velocity& velocity) const;

    /// Of the step to the next state, whose flow has been tallied. It leaves out the reports of the solves.
    [[nodiscard]] StepReport measure_step(const Step& step, const PhaseStage& phase, const Velocity& velocity,
                                          bool pressure_lags) const;

private:
    void tally_state(const Measure& state) const;
    void tally_sources(const Velocity& velocity, const double* phi, const double* mu) const;
    void tally_errors(const Step& step, const PhaseStage& phase, const Velocity& velocity) const;
    [[nodiscard]] StateMeasures state_measures(const Tallies& tallies) const;
    [[nodiscard]] FlowMeasures flow_measures(const Tallies& tallies) const;
    [[nodiscard]] double surface_change(const Tallies& tallies, double mean_mu, double mean_phi_change) const;
    [[nodiscard]] ErrorEstimate error_estimate(const Tallies& tallies, bool extrapolates) const;
    [[nodiscard]] SplittingMeasures splitting_measures(const Tallies& tallies) const;

    const Domain& domain_;
    const Medium& medium_;
    const Case& setup_;
};

}  // namespace chhs
