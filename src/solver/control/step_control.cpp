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

/// A step is kept if all agree, and the shortest proposal wins.
Judgement strictest(std::initializer_list<Judgement> judgements) {
    return {.keep = std::ranges::all_of(judgements, &Judgement::keep),
            .next = std::ranges::min(judgements, {}, [](const Judgement& each) { return each.next.dt; }).next};
}

}  // namespace

Judgement StepControl::judge(const Trial& trial, double proposed_dt) const {
    const auto of_rate = [&](Error error) { return by_error(error.limit, error.value, trial.dt, control::rate_slack); };
    return strictest({{.keep = true, .next = {control::largest_growth * trial.dt, StepLimit::growth}},
                      judge_absolute(trial),
                      judge_splitting(trial, proposed_dt),
                      of_rate(relaxed_if_steady({StepLimit::drag, criteria_.drag(trial)}, trial)),
                      of_rate({StepLimit::spinodal_growth, criteria_.spinodal_growth(trial)}),
                      of_rate({StepLimit::spinodal_stability, criteria_.spinodal_stability(trial)}),
                      of_rate({StepLimit::rayleigh_taylor, criteria_.rayleigh_taylor(trial)}),
                      of_rate({StepLimit::front, criteria_.front(trial)})});
}

// Its rates are wrong by design, for one step. The steps shrink until it is rarely needed.
Judgement StepControl::judge_fallback(const Trial& trial, Proposal refused) const {
    return strictest({judge_absolute(trial),
                      {.keep = true, .next = refused},
                      {.keep = true, .next = {control::safety * trial.dt, StepLimit::guard}}});
}

Judgement StepControl::judge_failure(double dt) {
    return {.keep = false, .next = {control::largest_cut * dt, StepLimit::failed_solve}};
}

Judgement StepControl::judge_absolute(const Trial& trial) const {
    return strictest({by_error(StepLimit::predictor, criteria_.predictor(trial), trial.dt, 1),
                      by_error(StepLimit::courant, criteria_.courant(trial), trial.dt, 1)});
}

// The splitting gives mu an inertia, so that its error answers a change of the step only after about sqrt(K / M) steps.
// A rejection would not lower it, except in a step without history. Steps that followed it at once would overshoot, and
// their swings would drive the ringing. So they change at that pace too.
Judgement StepControl::judge_splitting(const Trial& trial, double proposed_dt) const {
    const auto [limit, error] = relaxed_if_steady({StepLimit::splitting, criteria_.splitting(trial)}, trial);
    if (error == 0 || (error > 1 && !trial.step.estimate.extrapolates)) return by_error(limit, error, trial.dt, 1);

    const SplittingMeasures& flux = trial.step.splitting.value();
    const double pace = std::sqrt(tolerance_ * std::min(flux.by_flow / flux.by_diffusion, 1.0));  // the ratio is M / K
    const double ratio = best_ratio(error);
    const double next =
        ratio < 1 ? trial.dt * std::pow(ratio, std::min(control::splitting_cut_gain * pace, 1.0))
                  : std::min(trial.dt * ratio, proposed_dt * (1 + (ratio - 1) * control::splitting_growth_gain * pace));
    return {.keep = true, .next = {next, limit}};
}

// A relative error would hold the steps short for ever, since an interface at rest still creeps over the grid. So it
// counts less as the run becomes steady. The steps then grow in proportion to the time, and no faster: a faint wave
// must still be followed.
StepControl::Error StepControl::relaxed_if_steady(Error error, const Trial& trial) const {
    if (trial.time == 0) return error;
    const double of_time = std::pow(trial.dt / trial.time, 2) / (control::steady_step * tolerance_);
    const double relaxed = std::min(error.value, std::max(activity(trial) * error.value, of_time));
    return {relaxed < error.value / 2 ? StepLimit::steady : error.limit, relaxed};
}

/// From 0 in a steady state to 1, by what the present dissipation would spend in a time as long as the run.
double StepControl::activity(const Trial& trial) const {
    const double spent = trial.dissipation * trial.time;
    const double negligible = control::steady_energy * tolerance_ * trial.step.state.interface_energy();
    return spent == 0 ? 0 : spent / (spent + negligible);
}

// Equal steps disturb the extrapolation less than a long one and a sliver.
Proposal fit_to_output(Proposal step, double left) {
    const double steps = std::ceil(left / step.dt * (1 - control::landing_slack));
    if (steps > control::landing_steps) return step;
    const double dt = left / std::max(steps, 1.0);
    return {dt, dt < control::safety * step.dt ? StepLimit::output_time : step.limit};
}

}  // namespace chhs
