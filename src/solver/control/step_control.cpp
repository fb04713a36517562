#include "solver/control/step_control.hpp"

#include <algorithm>
#include <cmath>

#include "solver/control/constants.hpp"

namespace chhs {
namespace {

/// The ratio of steps that would just meet a criterion.
double best_ratio(double error) { return std::max(control::safety / std::sqrt(error), control::largest_cut); }

Judgement by_error(StepLimit limit, double error, double dt, double rejected_above) {
    return {.keep = error <= rejected_above, .next = {dt * best_ratio(error), limit}};
}

/// A step is kept if both keep it. The shorter proposal wins, or the first of two equal ones.
Judgement stricter(const Judgement& first, const Judgement& second) {
    return {.keep = first.keep && second.keep, .next = second.next.dt < first.next.dt ? second.next : first.next};
}

}  // namespace

Judgement StepControl::judge(const Trial& trial, double proposed_dt) const {
    Judgement judgement{.keep = true, .next = {control::largest_growth * trial.dt, StepLimit::growth}};
    for (const Criterion& criterion : step_criteria())
        judgement = stricter(judgement, judge_by(criterion, trial, proposed_dt));
    return judgement;
}

// A single first-order step may have wrong rates, so only the absolute criteria apply. The steps then shrink until the
// fallback is rarely needed.
Judgement StepControl::judge_fallback(const Trial& trial, Proposal refused) const {
    Judgement judgement{.keep = true, .next = {HUGE_VAL}};
    for (const Criterion& criterion : step_criteria()) {
        if (criterion.kind == Criterion::Kind::absolute)
            judgement = stricter(judgement, judge_by(criterion, trial, trial.dt));
    }
    judgement = stricter(judgement, {.keep = true, .next = refused});
    return stricter(judgement, {.keep = true, .next = {control::safety * trial.dt, StepLimit::guard}});
}

Judgement StepControl::judge_failure(double dt) {
    return {.keep = false, .next = {control::largest_cut * dt, StepLimit::failed_solve}};
}

Judgement StepControl::judge_by(const Criterion& criterion, const Trial& trial, double proposed_dt) const {
    Error error{criterion.limit, criterion.error(problem_, trial)};
    if (criterion.relaxed_if_steady) error = relaxed_if_steady(error, trial);
    if (criterion.kind == Criterion::Kind::lagging) return judge_lagging(error, trial, proposed_dt);
    const double rejected_above = criterion.kind == Criterion::Kind::rate ? control::rate_slack : 1;
    return by_error(error.limit, error.value, trial.dt, rejected_above);
}

// The splitting gives mu an inertia, so its error responds to a change of the step only after about sqrt(K / M) steps.
// A rejection would not lower that error, except in a step without history. A controller that reacted at once would
// overshoot, and excite grid-scale oscillations. So the step changes as slowly as the error responds.
Judgement StepControl::judge_lagging(Error lagging, const Trial& trial, double proposed_dt) const {
    const auto [limit, error] = lagging;
    if (error == 0 || !trial.step.splitting || (error > 1 && !trial.step.estimate.extrapolates))
        return by_error(limit, error, trial.dt, 1);

    const SplittingMeasures& flux = *trial.step.splitting;
    const double pace = std::sqrt(tolerance_ * std::min(flux.by_flow / flux.by_diffusion, 1.0));  // the ratio is M / K
    const double ratio = best_ratio(error);
    const double next =
        ratio < 1 ? trial.dt * std::pow(ratio, std::min(control::splitting_cut_gain * pace, 1.0))
                  : std::min(trial.dt * ratio, proposed_dt * (1 + (ratio - 1) * control::splitting_growth_gain * pace));
    return {.keep = true, .next = {next, limit}};
}

// An interface at rest still creeps over the grid, so a relative error would keep the steps short for ever. It
// therefore counts less as the run becomes steady. The steps then grow in proportion to the time. They grow no faster,
// since a faint wave must still be followed.
StepControl::Error StepControl::relaxed_if_steady(Error error, const Trial& trial) const {
    if (trial.time == 0) return error;
    const double of_time = std::pow(trial.dt / trial.time, 2) / (control::steady_step * tolerance_);
    const double relaxed = std::min(error.value, std::max(activity(trial) * error.value, of_time));
    return {relaxed < error.value / 2 ? StepLimit::steady : error.limit, relaxed};
}

/// It is 0 in a steady state, and tends to 1 as (dissipation * time) exceeds a negligible energy.
double StepControl::activity(const Trial& trial) const {
    const double spent = trial.dissipation * trial.time;
    const double negligible = control::steady_energy * tolerance_ * trial.step.state.interface_energy();
    return spent == 0 ? 0 : spent / (spent + negligible);
}

// Equal steps disturb the extrapolation less than a long one and a very short one.
Proposal fit_to_output(Proposal step, double left) {
    const double steps = std::ceil(left / step.dt * (1 - control::landing_slack));
    if (steps > control::landing_steps) return step;
    const double dt = left / std::max(steps, 1.0);
    return {dt, dt < control::safety * step.dt ? StepLimit::output_time : step.limit};
}

}  // namespace chhs
