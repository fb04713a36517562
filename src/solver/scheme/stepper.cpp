#include "solver/scheme/stepper.hpp"

#include <fmt/format.h>

#include <cmath>

#include "model/model.hpp"

namespace chhs {

void Stepper::declare(FieldStore& store, const Case& setup) {
    PhaseStage::declare(store, setup);
    declare_pressure_fields(store, setup);
}

Stepper::Stepper(const Domain& domain, const Medium& medium, Poisson* poisson)
    : domain_(domain),
      medium_(medium),
      phase_(domain, medium),
      scheme_(make_pressure_scheme({domain, medium, phase_, poisson})),
      monitor_(domain, medium),
      velocity_(domain, medium.setup()) {}

StepReport Stepper::attempt(const StepPlan& plan) {
    candidate_.reset();
    velocity_.forget();
    const Step step = begin_step(plan);
    history_.keep_earlier(1);  // the next state overwrites the oldest

    const StepSolution solution = scheme_->solve(step);
    const bool solved = solution.pressure.converged && solution.phase.converged;

    StepReport report;
    if (solved) report = monitor_.measure_step(step, phase_, solution.velocity, scheme_->lagged_pressure() != nullptr);
    report.pressure = solution.pressure;
    report.phase = solution.phase;
    if (solved) candidate_ = {step, solution.velocity, report.flow.mean_mu};
    return report;
}

void Stepper::accept() {
    const Candidate accepted = std::exchange(candidate_, std::nullopt).value();
    phase_.accept();
    scheme_->accept(accepted.step);
    history_.add(accepted.step.time.dt);
    budget_ = accepted.step.budget;
    mean_mu_ = accepted.mean_mu;
    velocity_.set(accepted.velocity);
}

/// Predicts phi, and all that follows from it.
Step Stepper::begin_step(const StepPlan& plan) const {
    domain_.backend().begin(Activity::assemble);
    const Bdf2 time{.dt = plan.dt, .ratio = plan.order == 1 ? 0 : plan.dt / history_.steps[0]};
    Step step{.time = time,
              .past = history_,
              .phi = phase_.predict_phi(time, history_),
              .largest_phi = plan.largest_phi,
              .fluid = medium_.fluid(),
              .budget = budget_};
    for (const double well : step.fluid.free_energy.wells())
        step.largest_phi = std::max(step.largest_phi, std::abs(well));
    step.fluid.mean_phi = budget_.mean_phi.predicted(time);
    if (step.fluid.sources.exist()) add_sources(step);
    return step;
}

/// The drain takes the volume that the cells gain at phi*.
void Stepper::add_sources(Step& step) const {
    domain_.apply(MeasureGain{.sources = step.fluid.sources, .phi = step.phi});
    const Tally tally = domain_.tallies()[Slot::sources];
    const auto mean = [&](int sum) { return tally.sum[sum] / domain_.cell_count(); };
    const double gain = mean(MeasureGain::volume), dt = step.time.effective_dt();
    const double phi_source = mean(MeasureGain::phi_gained) - gain * mean(MeasureGain::phi_at_drain);
    step.fluid.sources.mean_gain = gain;
    step.budget = {
        .mean_phi = budget_.mean_phi.after(step.time, dt * phi_source),
        .gained_volume = budget_.gained_volume.after(step.time, dt * gain * box_volume(medium_.setup().grid))};
}

int Stepper::choose_order(double dt) {
    if (dt > Bdf2::largest_stable_ratio * history_.steps[0]) history_.keep_earlier(0);
    return is_second_order(medium_.setup().time) && history_.earlier > 0 ? 2 : 1;
}

FlowMeasures Stepper::start() {
    const Case& setup = medium_.setup();
    budget_ = {.mean_phi = {measure_present().mass / (domain_.cell_count() * domain_.cell_volume())},
               .gained_volume = {}};
    phase_.start();
    if (!starts_balanced(setup) || !has_flow(setup)) return {};

    const StepSolution solution = scheme_->balance(begin_step({.dt = setup.time.step}));
    if (const double error = solution.pressure.error; !solution.pressure.converged) {
        throw NumericalError(
            "the balanced initial pressure " +
            (std::isfinite(error) ? fmt::format("stalled at an error of {:.1e}", error) : "is not finite"));
    }
    const FlowMeasures flow = monitor_.measure_start(solution.velocity);
    mean_mu_ = flow.mean_mu;
    return flow;
}

StateMeasures Stepper::measure_present() const {
    return monitor_.measure_state(phase_.phi().now(), scheme_->lagged_pressure());
}

Stepper::Past Stepper::past() const {
    return {.steps = history_.steps,
            .earlier = history_.earlier,
            .budget = budget_,
            .exact_pressure = scheme_->stores_shifted()};
}

// On a uniform grid the lagged scheme saves the pressure of two states, and the exact one that of three. So a change of
// the scheme keeps only one earlier state.
int Stepper::usable_states(int earlier, bool exact_pressure) const {
    return std::min(earlier, exact_pressure == scheme_->stores_shifted() ? time_levels - 1 : 1);
}

void Stepper::restore(const Past& past) {
    history_ = {past.steps, usable_states(past.earlier, past.exact_pressure)};
    budget_ = past.budget;
    if (past.exact_pressure != scheme_->stores_shifted()) scheme_->convert_loaded(history_.earlier);
}

void Stepper::read_pressure(int first_layer, std::span<double> values) const {
    scheme_->read(first_layer, mean_mu_, values);
}

}  // namespace chhs
