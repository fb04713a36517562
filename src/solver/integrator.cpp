#include "solver/integrator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "solver/fluid.hpp"

namespace chhs {
namespace {

/// Variable-step BDF2 is zero-stable while a step is less than 1 + sqrt(2) times the last.
constexpr double most_growth = 2, largest_stable_ratio = 2.4;
constexpr double most_shrinkage = 0.2, safety = 0.9;
constexpr int most_solves_per_step = 60;

/// A step that misses its limit by less than this share of itself is taken to land on it.
constexpr double landing_slack = 1e-9;

/// The relative round-off of a sum over the grid.
constexpr double round_off = 1e-13;

bool is_adaptive(const Time& time) { return time.tolerance > 0; }

}  // namespace

Integrator::Integrator(const Domain& domain, const Case& setup)
    : setup_(setup),
      volume_(box_volume(setup.grid)),
      stepper_(domain, setup.model, setup.solver, is_second_order(setup.time)),
      proposed_dt_(setup.time.step) {}

void Integrator::start() {
    stepper_.complete_first_state(is_second_order(setup_.time) || setup_.initial.pressure == InitialPressure::balanced);
    record_state(stepper_.measure_present(), setup_.time.step);
    if (!std::isfinite(diagnostics_.surface_energy))
        throw NumericalError("the energy of the first state is not finite");
}

void Integrator::advance(double limit) {
    if (!(limit > diagnostics_.time)) throw std::logic_error("a step must go forward in time");
    is_adaptive(setup_.time) ? advance_adaptive(limit) : advance_fixed(limit);
}

void Integrator::advance_fixed(double limit) {
    Stride stride{proposed_dt_, regular_since_ + static_cast<double>(regular_steps_ + 1) * proposed_dt_};
    const double slack = landing_slack * stride.dt + 1e-15 * limit;
    const bool shortened = stride.time > limit + slack;
    if (shortened) stride.dt = limit - diagnostics_.time;
    if (stride.time > limit - slack) stride.time = limit;

    Attempts attempts;
    attempt(attempts, stride.dt, order_for(stride.dt));
    if (attempts.order == 2 && (failure(attempts.last) || !obeys_energy_law(attempts.last, stride.dt))) {
        attempt(attempts, stride.dt, 1);
    }
    if (const auto reason = failure(attempts.last)) fail(stride.dt, *reason);
    accept(attempts, stride);

    regular_steps_ = shortened ? 0 : regular_steps_ + 1;
    if (shortened) regular_since_ = limit;
}

void Integrator::advance_adaptive(double limit) {
    const double now = diagnostics_.time, left = limit - now;
    Attempts attempts;
    for (double dt = proposed_dt_;;) {
        // Two equal steps reach a limit better than a long one and a sliver.
        const bool lands = left <= dt * (1 + landing_slack);
        dt = lands ? left : std::min(dt, left / 2);

        const auto relative_error = [&] {
            if (failure(attempts.last)) return HUGE_VAL;
            return std::max(stepper_.error_estimate(dt), lag_error(attempts.last, dt)) / setup_.time.tolerance;
        };
        attempt(attempts, dt, order_for(dt));
        double error = relative_error();
        if (error <= 1 && attempts.order == 2 && !obeys_energy_law(attempts.last, dt)) {
            attempt(attempts, dt, 1);
            error = relative_error();
        }
        const double better_dt = dt * std::clamp(safety / std::sqrt(error), most_shrinkage, most_growth);
        if (error <= 1) {
            proposed_dt_ = better_dt;
            regular_steps_ = 0;
            regular_since_ = lands ? limit : now + dt;
            return accept(attempts, {dt, regular_since_});
        }
        if (attempts.solves >= most_solves_per_step || now + better_dt == now) {
            fail(dt, failure(attempts.last).value_or("no step is short enough to meet time.tolerance"));
        }
        dt = better_dt;
    }
}

int Integrator::order_for(double dt) {
    History& history = stepper_.history();
    if (dt > largest_stable_ratio * history.steps[0]) history.earlier = 0;  // too far to extrapolate
    return is_second_order(setup_.time) && history.earlier > 0 ? 2 : 1;
}

void Integrator::attempt(Attempts& attempts, double dt, int order) {
    attempts.last = stepper_.attempt(dt, order, std::max(state_.phi_max, -state_.phi_min));
    attempts.order = order;
    attempts.solves += 1;
    attempts.cycles += attempts.last.solve.cycles;
    attempts.retried = attempts.retried || attempts.last.retried;
}

/// The flow that the pressure's correction takes back has already carried the interfaces, whose width is about epsilon.
double Integrator::lag_error(const StepReport& step, double dt) const {
    return dt * std::sqrt(step.flow.correction_squared / volume_) / setup_.model.epsilon;
}

/// The guard of the second-order step. The surface energy may rise by no more than the work of buoyancy. That alone
/// lets the extrapolated pressure swing ever wider, so the modified energy must also lose half of what is dissipated.
bool Integrator::obeys_energy_law(const StepReport& step, double dt) const {
    const Model& model = setup_.model;
    const double allowed_surface = state_.surface_energy * (1 + round_off);
    if (model.gamma == 0) return model.buoyancy != 0 || step.state.surface_energy <= allowed_surface;  // else no law

    const double work = dt * step.flow.buoyant_power;
    const double dissipated =
        dt * (step.flow.viscous_dissipation + capillarity(model) * step.flow.diffusive_dissipation);
    return step.state.surface_energy <= allowed_surface + work / capillarity(model) &&
           modified_energy(step.state, dt) <= modified_energy(state_, dt) * (1 + round_off) + work - dissipated / 2;
}

std::optional<std::string> Integrator::failure(const StepReport& step) const {
    const bool finite = std::isfinite(step.solve.error + step.state.surface_energy +
                                      step.state.pressure_gradient_squared + step.flow.speed_squared);
    if (step.solve.converged && finite) return std::nullopt;
    if (step.solve.converged || !std::isfinite(step.solve.error))
        return "a value is not finite; try a smaller time.step";
    return fmt::format(
        "the multigrid stalled at an error of {:.1e}, above solver.tolerance = {:g}, also with its robust cycle; try a "
        "smaller time.step, a larger tolerance, or solver.precision = \"double\"",
        step.solve.error, setup_.solver.tolerance);
}

void Integrator::fail(double dt, const std::string& reason) const {
    throw NumericalError(
        fmt::format("step {} (t = {:g}, dt = {:g}) failed: {}", diagnostics_.step + 1, diagnostics_.time, dt, reason));
}

void Integrator::accept(const Attempts& attempts, Stride stride) {
    const FlowMeasures& flow = attempts.last.flow;
    const double courant = flow.fastest_crossing * stride.dt;
    constexpr double negligible_courant = 1e-3;
    health_ = {
        .energy_rise = energy_rise(attempts.last.state, stride.dt),
        .courant = courant,
        .pressure_lag = courant > negligible_courant ? std::sqrt(flow.correction_squared / flow.speed_squared) : 0,
        .retried = attempts.retried};

    stepper_.history().accept(stride.dt);
    record_state(attempts.last.state, stride.dt);
    diagnostics_.step += 1;
    diagnostics_.time = stride.time;
    diagnostics_.dt = stride.dt;
    diagnostics_.cycles = attempts.cycles;
    diagnostics_.rms_velocity = std::sqrt(std::max(flow.speed_squared - flow.correction_squared, 0.0) / volume_);
    diagnostics_.viscous_dissipation = flow.viscous_dissipation;
    diagnostics_.diffusive_dissipation = flow.diffusive_dissipation;
    diagnostics_.order = attempts.order;
    diagnostics_.solves = attempts.solves;
}

void Integrator::record_state(const StateMeasures& state, double dt) {
    state_ = state;
    diagnostics_.mass = state.mass;
    diagnostics_.energy = capillarity(setup_.model) * state.surface_energy;
    diagnostics_.modified_energy = modified_energy(state, dt);
    diagnostics_.surface_energy = state.surface_energy;
    diagnostics_.phi_min = state.phi_min;
    diagnostics_.phi_max = state.phi_max;
}

double Integrator::modified_energy(const StateMeasures& state, double dt) const {
    return capillarity(setup_.model) * state.surface_energy +
           dt / (2 * least_drag(setup_.model)) * state.pressure_gradient_squared;
}

/// Both states are taken at the new dt. With |mu| of order 1, an RMS error e in phi moves S by at most e * volume.
double Integrator::energy_rise(const StateMeasures& next, double dt) const {
    const Model& model = setup_.model;
    if (model.buoyancy != 0) return 0;
    const auto energy = [&](const StateMeasures& state) {
        return model.gamma == 0 ? state.surface_energy : modified_energy(state, dt);
    };
    const double allowed = energy({.surface_energy = setup_.solver.tolerance * volume_}) + round_off * energy(state_);
    const double rise = energy(next) - energy(state_);
    return rise > allowed ? rise : 0;
}

SavedNumbers Integrator::saved_numbers() {
    const History& history = stepper_.history();
    return {{"step", static_cast<double>(diagnostics_.step)},
            {"time", diagnostics_.time},
            {"last_dt", history.steps[0]},
            {"earlier_dt", history.steps[1]},
            {"earlier_states", history.earlier},
            {"proposed_dt", proposed_dt_},
            {"regular_steps", static_cast<double>(regular_steps_)},
            {"regular_since", regular_since_},
            {"mean_phi", stepper_.mean_phi()}};
}

void Integrator::restore(const SavedNumbers& numbers) {
    const auto number = [&](const char* name) { return saved_number(numbers, name); };
    History& history = stepper_.history();
    history.steps = {number("last_dt"), number("earlier_dt")};
    history.earlier = static_cast<int>(number("earlier_states"));
    stepper_.set_mean_phi(number("mean_phi"));
    diagnostics_.step = static_cast<std::int64_t>(number("step"));
    diagnostics_.time = regular_since_ = number("time");
    diagnostics_.dt = history.steps[0];
    if (is_adaptive(setup_.time) || number("proposed_dt") == setup_.time.step) {
        proposed_dt_ = number("proposed_dt");
        regular_steps_ = static_cast<std::int64_t>(number("regular_steps"));
        regular_since_ = number("regular_since");
    }
    record_state(stepper_.measure_present(), diagnostics_.step == 0 ? setup_.time.step : diagnostics_.dt);
}

double saved_number(const SavedNumbers& numbers, const std::string& name) {
    const auto found = numbers.find(name);
    if (found == numbers.end() || !std::isfinite(found->second)) {
        throw InputError(fmt::format("the checkpoint is damaged: it has no valid \"{}\"", name));
    }
    return found->second;
}

}  // namespace chhs
