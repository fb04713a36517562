#include "solver/control/integrator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "kernels/free_energy.hpp"
#include "model/model.hpp"
#include "solver/control/constants.hpp"

namespace chhs {
namespace {

/// With buoyancy or sources the energy may rise anyway, and the criteria of an adaptive step suffice.
bool is_guarded(const Case& setup) {
    return !is_adaptive(setup.time) || (setup.model.buoyancy == 0 && !is_driven(setup.flow));
}

/// The fraction by which a first-order step slows the longest wave on a driven front. The energy balance does not show
/// it, because the driven flow dissipates far more. The convex split resists the front with a pressure of
/// S dt tension / epsilon^2 per unit of speed. Viscosity resists a wave k with the two fluids' resistivities over k.
double front_drag(const Case& setup, double dt) {
    if (!is_driven(setup.flow) || is_second_order(setup.time)) return 0;
    const Model& model = setup.model;
    const FreeEnergy free_energy(model);
    const double tension = free_energy.tension() * model.gamma;
    const double k = 2 * std::numbers::pi / *std::max_element(setup.grid.size.begin(), setup.grid.size.end() - 1);
    return free_energy.stabilisation() * dt * tension / (model.epsilon * model.epsilon) * k *
           make_fluid(setup).mean_darcy / 2;
}

}  // namespace

Integrator::Integrator(const Domain& domain, const Medium& medium, Stepper& stepper)
    : domain_(domain),
      setup_(medium.setup()),
      stepper_(stepper),
      law_(setup_),
      control_(setup_),
      proposed_{.dt = setup_.time.step} {}

void Integrator::start() {
    kept_.report.flow = stepper_.start();
    measure_again();
    if (!std::isfinite(state().surface_energy)) throw NumericalError("the energy of the first state is not finite");
}

void Integrator::measure_again() {
    kept_.report.state = stepper_.measure_present();
    kept_.report.tallies = domain_.tallies();
    record(Describes::state);
}

void Integrator::advance(double limit) {
    if (!(limit > kept_.time)) throw std::logic_error("a step must go forward in time");
    is_adaptive(setup_.time) ? advance_adaptive(limit) : advance_fixed(limit);
}

void Integrator::advance_fixed(double limit) {
    Stride stride{proposed_.dt, regular_since_ + static_cast<double>(regular_steps_ + 1) * proposed_.dt,
                  StepLimit::given};
    const double slack = control::landing_slack * stride.dt + 1e-15 * limit;
    const bool shortened = stride.time > limit + slack;
    if (shortened) stride = {limit - kept_.time, limit, StepLimit::output_time};
    if (stride.time > limit - slack) stride.time = limit;

    Attempts attempts;
    attempt(attempts, stride.dt, stepper_.choose_order(stride.dt));
    if (attempts.order == 2 && (failure(attempts.last) || !law_.allows(state(), attempts.last, stride.dt))) {
        attempt(attempts, stride.dt, 1);
    }
    if (const auto reason = failure(attempts.last)) fail(stride.dt, *reason);
    accept(attempts, stride);

    regular_steps_ = shortened ? 0 : regular_steps_ + 1;
    if (shortened) regular_since_ = limit;
}

void Integrator::advance_adaptive(double limit) {
    if (const auto reason = stalls_.failure()) fail(proposed_.dt, *reason);
    const double now = kept_.time, left = limit - now;
    Attempts attempts;
    for (Proposal proposal = proposed_;;) {
        const Proposal step = fit_to_output(proposal, left);
        const bool lands = step.dt == left;
        const auto [keep, next] = attempt_and_judge(attempts, step.dt, proposal.dt);
        const bool stuck = next.dt <= step.dt && now + next.dt == now;  // the steps no longer move the time, nor grow
        if (keep && (lands || !stuck)) {
            regular_steps_ = 0;
            regular_since_ = lands ? limit : now + step.dt;
            accept(attempts, {step.dt, regular_since_, step.limit});
            proposed_ = next;
            const double change = std::sqrt(attempts.last.estimate.change_squared / box_volume(setup_.grid));
            return stalls_.add(step, change, limit - regular_since_);
        }
        if (stuck || attempts.solves >= control::most_solves) {
            fail(step.dt, failure(attempts.last)
                              .value_or(fmt::format("no step is short enough to meet time.tolerance; the limit is {}",
                                                    describe(next.limit))));
        }
        proposal = next;
    }
}

Judgement Integrator::attempt_and_judge(Attempts& attempts, double dt, double proposed_dt) {
    const StepReport& step = attempts.last;
    attempt(attempts, dt, stepper_.choose_order(dt));
    if (failure(step)) return StepControl::judge_failure(dt);
    const Judgement judgement = control_.judge(trial_of(step, dt), proposed_dt);
    if (!judgement.keep || attempts.order == 1 || !is_guarded(setup_) || law_.allows(state(), step, dt))
        return judgement;

    attempt(attempts, dt, 1);
    if (failure(step) || law_.rise(state(), step, dt) > 0) return StepControl::judge_failure(dt);
    return control_.judge_fallback(trial_of(step, dt), judgement.next);
}

Trial Integrator::trial_of(const StepReport& step, double dt) const {
    return {.time = kept_.time, .dt = dt, .dissipation = law_.dissipation(step.flow), .step = step};
}

void Integrator::attempt(Attempts& attempts, double dt, int order) {
    attempts.last =
        stepper_.attempt({.dt = dt, .order = order, .largest_phi = std::max(state().phi_max, -state().phi_min)});
    attempts.order = order;
    attempts.solves += 1;
    attempts.cycles += attempts.last.phase.cycles;
    attempts.retried = attempts.retried || attempts.last.phase.retried;
}

std::optional<std::string> Integrator::failure(const StepReport& step) const {
    const SolveReport& solve = step.pressure.converged ? step.phase : step.pressure;
    const bool finite = std::isfinite(solve.error + step.state.surface_energy + step.state.pressure_gradient_squared +
                                      step.flow.speed_squared);
    if (solve.converged && finite) return std::nullopt;
    const char* precision = setup_.solver.precision == Precision::mixed ? "solver.precision = \"double\", or " : "";
    if (!finite) return fmt::format("a value is not finite; try {}a smaller time.step", precision);
    return fmt::format(
        "{} at an error of {:.1e}, above solver.tolerance = {:g}; try {}a smaller time.step or a larger tolerance",
        step.pressure.converged ? "even the robust multigrid cycle stalled" : "the pressure solve stalled", solve.error,
        setup_.solver.tolerance, precision);
}

void Integrator::fail(double dt, const std::string& reason) const {
    throw NumericalError(
        fmt::format("step {} (t = {:g}, dt = {:g}) failed: {}", kept_.number + 1, kept_.time, dt, reason));
}

void Integrator::accept(const Attempts& attempts, Stride stride) {
    const StepReport& step = attempts.last;
    FlowMeasures flow = step.flow;
    if (step.splitting) flow.viscous_dissipation = step.splitting->viscous_dissipation;
    health_ = {.energy_rise = is_guarded(setup_) ? law_.rise(state(), step, stride.dt) : 0,
               .courant = flow.courant_rate * stride.dt,
               .pressure_lag = flow.speed_squared > 0 ? std::sqrt(flow.correction_squared / flow.speed_squared) : 0,
               .retried = attempts.retried,
               .front_drag = front_drag(setup_, stride.dt),
               .dissipation = law_.dissipation(flow),
               .mass_shift = step.phase.mass_shift,
               .steady = is_adaptive(setup_.time) && control_.is_steady(trial_of(step, stride.dt))};

    // A second-order step follows the mean of the rates at its two ends, and a first-order one the rate at its end.
    const double decline = law_.decline(flow);
    const double expected = attempts.order == 2 ? (decline + decline_.value_or(decline)) / 2 : decline;
    decline_ = decline;

    stepper_.accept();
    kept_ = {.number = kept_.number + 1,
             .time = stride.time,
             .dt = stride.dt,
             .limit = stride.limit,
             .order = attempts.order,
             .solves = attempts.solves,
             .cycles = attempts.cycles,
             .expected_decline = expected,
             .report = step};
    kept_.report.flow = flow;
    record(Describes::state);
    record(Describes::step);
}

void Integrator::record(Describes which) {
    const MassBudget budget = stepper_.past().budget;
    fill_columns(which, {setup_, domain_, law_, budget, kept_}, diagnostics_);
}

SavedNumbers Integrator::saved_numbers() const {
    const Stepper::Past past = stepper_.past();
    const MassBudget& budget = past.budget;
    SavedNumbers numbers{{"step", static_cast<double>(kept_.number)},
                         {"time", kept_.time},
                         {"last_dt", past.steps[0]},
                         {"earlier_dt", past.steps[1]},
                         {"earlier_states", past.earlier},
                         {"proposed_dt", proposed_.dt},
                         {"regular_steps", static_cast<double>(regular_steps_)},
                         {"regular_since", regular_since_},
                         {"mean_phi", budget.mean_phi.value},
                         {"exact_pressure", past.exact_pressure ? 1 : 0},
                         {"proposed_limit", static_cast<int>(proposed_.limit)}};
    if (decline_) numbers["decline"] = *decline_;
    if (is_driven(setup_.flow)) {
        numbers.insert({{"mean_phi_change", budget.mean_phi.last_change},
                        {"gained_volume", budget.gained_volume.value},
                        {"gained_volume_change", budget.gained_volume.last_change}});
    }
    if (permeability_varies(setup_.model)) numbers["mean_permeability"] = setup_.model.permeability.value;
    return numbers;
}

void Integrator::restore(const SavedNumbers& numbers) {
    const auto number = [&](const char* name) { return saved_number(numbers, name); };
    const auto if_driven = [&](const char* name) { return is_driven(setup_.flow) ? number(name) : 0; };
    if (permeability_varies(setup_.model) &&
        std::abs(number("mean_permeability") / setup_.model.permeability.value - 1) > 1e-9) {
        throw InputError("the permeability is not the one that the run was made with; restore its file from a copy");
    }
    stepper_.restore({.steps = {number("last_dt"), number("earlier_dt")},
                      .earlier = static_cast<int>(number("earlier_states")),
                      .budget = {.mean_phi = {number("mean_phi"), if_driven("mean_phi_change")},
                                 .gained_volume = {if_driven("gained_volume"), if_driven("gained_volume_change")}},
                      .exact_pressure = saved_exact_pressure(numbers)});
    if (numbers.contains("proposed_limit") && is_adaptive(setup_.time))
        proposed_.limit = step_limit_of(number("proposed_limit")).value_or(StepLimit::given);
    if (numbers.contains("decline")) decline_ = number("decline");
    kept_.number = static_cast<std::int64_t>(number("step"));
    kept_.time = regular_since_ = number("time");
    kept_.dt = diagnostics_.dt = number("last_dt");  // a checkpoint holds nothing else of the last step
    if (is_adaptive(setup_.time) || number("proposed_dt") == setup_.time.step) {
        proposed_.dt = number("proposed_dt");
        regular_steps_ = static_cast<std::int64_t>(number("regular_steps"));
        regular_since_ = number("regular_since");
    }
    measure_again();
}

bool saved_exact_pressure(const SavedNumbers& numbers) {
    return numbers.contains("exact_pressure") && saved_number(numbers, "exact_pressure") != 0;
}

double saved_number(const SavedNumbers& numbers, const std::string& name) {
    const auto found = numbers.find(name);
    if (found == numbers.end() || !std::isfinite(found->second)) {
        throw InputError(fmt::format("the checkpoint is damaged: it has no valid \"{}\"", name));
    }
    return found->second;
}

}  // namespace chhs
