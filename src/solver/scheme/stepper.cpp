#include "solver/scheme/stepper.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "model/model.hpp"

namespace chhs {
namespace {

/// Variable-step BDF2 is zero-stable while a step is less than 1 + sqrt(2) times the last.
constexpr double largest_stable_ratio = 2.4;

/// Errors add up over many small steps, so that of the velocity is kept under this share of the velocity too.
constexpr double share_of_velocity = 1e-3;

}  // namespace

Stepper::Stepper(const Domain& domain, const Medium& medium)
    : domain_(domain),
      medium_(medium),
      setup_(medium.setup()),
      exact_(has_exact_pressure(setup_)),
      lagged_(has_flow(setup_) && !exact_),
      fluid_(medium.fluid()),
      direct_(fluid_.equal_viscosities && fluid_.inverse_permeability == nullptr && !domain.refined()),
      history_(domain),
      monitor_(domain, medium),
      phase_solver_(make_phase_solver(domain, setup_)),
      pressure_solver_(make_pressure_solver(domain, setup_.solver, viscosity_ratio(setup_.model) * medium.contrast())),
      poisson_(domain.refined() ? nullptr : std::make_unique<Poisson>(domain)),
      scratch_(domain.backend().allocate(std::max({phase_solver_->scratch_bytes(), pressure_solver_->scratch_bytes(),
                                                   poisson_ ? poisson_->scratch_bytes() : 0}))) {
    attempted_.fluid = fluid_;
    phase_solver_->use_scratch(scratch_);
    if (!direct_) pressure_solver_->use_scratch(scratch_);
    if (poisson_) poisson_->use_scratch(scratch_);
    if (!is_second_order(setup_.time)) return;
    phi_ahead_ = domain.new_field();
    if (exact_) {
        mu_ahead_ = {domain.new_field(), domain.new_field()};
    } else if (lagged_) {
        pressure_ahead_ = domain.new_field();
    }
}

int Stepper::field_count(const Case& setup) {
    const int ahead = has_exact_pressure(setup) ? 3 : has_flow(setup) ? 2 : 1;
    return 3 * History::states_kept + (is_second_order(setup.time) ? ahead : 0);
}

// Section 2 of the paper, in the notation of docs/model.md.
StepReport Stepper::attempt(const StepPlan& plan) {
    take_known(plan);  // phi_old and p_old, or at second order phi* and p*
    StepReport step;
    if (exact_) step.pressure = balance_pressure(share_of_velocity);  // 0. div u = q, with the known mu
    if (step.solved()) step.phase = solve_phase();  // 1. phi - div(D grad mu) = phi_old - dt div(f u0)
    if (step.solved()) find_velocity();             // 2. u = u0 - (gamma / eps) f w grad mu
    if (step.solved() && lagged_) step.pressure = correct_pressure();  // 3. lap(p - p_old) = 12 eta_min div u
    if (step.solved()) monitor_.measure_step(history_, plan.dt, attempted_, step);
    return step;
}

// Variable-step BDF2 is the first-order step with other inputs. The pressure or mu that balances the capillary force is
// not extrapolated beyond the last step's length: each longer step would then widen the swing of short waves.
void Stepper::take_known(const StepPlan& plan) {
    plan_ = plan;
    guess_degree_ = history_.earlier;
    history_.keep_earlier(1);  // the next state takes the place of the oldest
    attempt_is_open_ = true;
    scratch_has_velocity_ = false;

    const double dt = plan.dt, force_ahead = std::min(dt, history_.steps[0]);
    domain_.backend().begin(Activity::assemble);
    const State &now = history_.now(), &next = history_.next();
    const auto ahead = [&](double* State::*field, double by, double* result) -> const double* {
        if (plan.order == 1 || result == nullptr) return now.*field;
        history_.extrapolate(domain_, field, by, 1, result);
        return result;
    };
    const double r = plan.order == 1 ? 0 : dt / history_.steps[0];
    const double* phi = ahead(&State::phi, dt, phi_ahead_);
    if (exact_) {
        double* unused = mu_ahead_[mu_ahead_[0] == accepted_.fields.mu ? 1 : 0];
        attempted_.fields = {.phi = phi, .mu = ahead(&State::mu, force_ahead, unused), .pressure = next.pressure};
    } else {
        attempted_.fields = {
            .phi = phi, .mu = next.mu, .pressure = ahead(&State::pressure, force_ahead, pressure_ahead_)};
    }
    known_ = {.phi = phi,
              .pressure = attempted_.fields.pressure,
              .present_phi = now.phi,
              .history_weight = r / (1 + 2 * r),
              .dt = dt * (1 + r) / (1 + 2 * r)};
    take_sources(r);
}

/// Sets what drains while phi is the known one, and the totals after the step. `ratio` is of its length to the last.
void Stepper::take_sources(double ratio) {
    const MassBudget& before = accepted_.budget;
    attempted_.budget = before;
    attempted_.fluid.mean_phi = before.mean_phi.value + ratio * before.mean_phi.last_change;
    if (!fluid_.sources.exist()) return;

    domain_.apply(MeasureGain{.sources = fluid_.sources, .phi = attempted_.fields.phi});
    const Tally tally = domain_.tallies()[Slot::sources];
    const auto mean = [&](int sum) { return tally.sum[sum] / domain_.cell_count(); };
    const double gain = mean(MeasureGain::volume), carried = ratio * known_.history_weight;
    attempted_.fluid.sources.mean_gain = gain;
    attempted_.budget = {
        .mean_phi = before.mean_phi.after(
            carried, known_.dt * (mean(MeasureGain::phi_gained) - gain * mean(MeasureGain::phi_at_drain))),
        .gained_volume = before.gained_volume.after(carried, known_.dt * gain * box_volume(setup_.grid))};
}

/// Sets the next pressure to the one at which the attempt's phi and mu drive a flow whose divergence is q.
SolveReport Stepper::balance_pressure(double share) {
    domain_.backend().begin(Activity::pressure);
    const double *phi = attempted_.fields.phi, *mu = attempted_.fields.mu, *present = history_.now().pressure;
    double* pressure = history_.next().pressure;
    if (direct_) {
        domain_.apply(Divergence{.flow = attempted_.flow({.phi = phi, .mu = mu, .pressure = present}),
                                 .result = poisson_->source(pressure)});
        poisson_->solve(pressure, present, fluid_.mean_resistivity);
        return {};
    }
    guess(&State::pressure, guess_degree_);
    return pressure_solver_->solve(
        {.fluid = attempted_.fluid, .phi = phi, .mu = mu, .pressure = pressure, .dt = plan_.dt, .share = share});
}

/// Sets a field of the next state from the present one and `degree` earlier ones.
void Stepper::guess(double* State::*field, int degree) const {
    history_.extrapolate(domain_, field, plan_.dt, degree, history_.next().*field);
}

SolveReport Stepper::solve_phase() {
    const State& next = history_.next();
    const double bound = std::max(plan_.largest_phi, 1.0);
    const double carried = exact_ ? (1 + std::abs(fluid_.carried_shift)) * fluid_.mean_darcy
                                  : bound * bound / least_resistivity(setup_.model);  // at most, c^2 / (12 eta)
    const double conductance = known_.dt * (std::max(fluid_.diffusivity(0.0), fluid_.diffusivity(bound)) +
                                            fluid_.capillarity * carried * medium_.most_permeable());
    const auto solve = [&](int degree, const SolveRecipe& recipe) {
        domain_.backend().begin(Activity::assemble);
        guess(&State::phi, degree);
        guess(&State::mu, degree);
        return phase_solver_->solve({.fluid = attempted_.fluid,
                                     .known = known_,
                                     .largest_conductance = conductance,
                                     .largest_phi = bound + medium_.strongest_wetting() / 3,
                                     .mean_phi = attempted_.budget.mean_phi.value,
                                     .phi = next.phi,
                                     .mu = next.mu},
                                    recipe);
    };

    const bool even = (fluid_.equal_viscosities || exact_) && fluid_.inverse_permeability == nullptr;
    const SolveReport fast = solve(guess_degree_, fast_solve(even, domain_.mesh().dims, phase_accuracy(setup_)));
    if (fast.converged) return fast;
    SolveReport robust = solve(0, robust_solve);
    robust.cycles += fast.cycles;
    robust.retried = true;
    return robust;
}

/// The velocity is never stored. It is tallied, and its divergence goes straight to a direct solve.
void Stepper::find_velocity() {
    domain_.backend().begin(Activity::flow);
    const State& next = history_.next();
    const MeasureFlow flow = attempted_.flow(next.mu);
    domain_.apply(lagged_ && poisson_ ? Operator(Divergence{.flow = flow, .result = poisson_->source(next.pressure)})
                                      : Operator(flow));
}

SolveReport Stepper::correct_pressure() {
    domain_.backend().begin(Activity::pressure);
    const State& next = history_.next();
    if (poisson_) {
        poisson_->solve(next.pressure, known_.pressure, least_resistivity(setup_.model));
        return {};
    }
    guess(&State::pressure, guess_degree_);
    return pressure_solver_->solve({.fluid = attempted_.fluid,
                                    .phi = known_.phi,
                                    .mu = next.mu,
                                    .pressure = next.pressure,
                                    .dt = plan_.dt,
                                    .share = share_of_velocity,
                                    .lagged = known_.pressure,
                                    .largest_darcy = 1 / least_resistivity(setup_.model)});
}

void Stepper::accept() {
    history_.accept(plan_.dt);
    accepted_ = attempted_;
    attempt_is_open_ = false;
}

void Stepper::for_each_field(const std::function<void(double*&)>& visit) {
    const auto move = [&](double*& field) {
        const bool reported = field == accepted_.fields.mu;  // a part of the pressure
        if (field != nullptr) visit(field);
        if (reported) accepted_.fields.mu = field;
    };
    attempt_is_open_ = true;
    attempted_.fluid = fluid_;
    for (State& state : history_.states) move(state.phi), move(state.mu), move(state.pressure);
    move(phi_ahead_), move(pressure_ahead_), move(mu_ahead_[0]), move(mu_ahead_[1]);
}

int Stepper::order_for(double dt) {
    if (dt > largest_stable_ratio * history_.steps[0]) history_.keep_earlier(0);
    return is_second_order(setup_.time) && history_.earlier > 0 ? 2 : 1;
}

FlowMeasures Stepper::start() {
    const State& now = history_.now();
    accepted_.budget = {.mean_phi = {measure_present().mass / (domain_.cell_count() * domain_.cell_volume())},
                        .gained_volume = {}};
    domain_.apply(ChemicalPotential{.fluid = fluid_, .phi = now.phi, .mu = now.mu});
    domain_.exchange_ghosts(now.mu);
    if (!starts_balanced(setup_) || !fluid_.flows) return {};

    // The first step may be no guide to the later ones, which a lagged pressure carries this one's error into.
    attempted_.fields = {.phi = now.phi, .mu = now.mu, .pressure = now.pressure};
    take_sources(0);
    plan_.dt = setup_.time.step;
    const SolveReport solve = balance_pressure(1e-3 * std::min(setup_.solver.tolerance, 1e-3));
    domain_.backend().begin(Activity::idle);
    if (!solve.converged) {
        throw NumericalError(
            "the balanced initial pressure " +
            (std::isfinite(solve.error) ? fmt::format("stalled at an error of {:.1e}", solve.error) : "is not finite"));
    }
    domain_.combine(now.pressure, {{1, history_.next().pressure}});
    const FlowMeasures flow = monitor_.measure_start(now, attempted_);
    accepted_ = attempted_;
    return flow;
}

Stepper::Past Stepper::past() const {
    return {.steps = history_.steps, .earlier = history_.earlier, .budget = accepted_.budget, .exact_pressure = exact_};
}

void Stepper::restore(const Past& past) {
    history_.steps = past.steps;
    history_.earlier = past.earlier;
    accepted_.budget = past.budget;
    if (past.exact_pressure == exact_) return;

    // P = p + (gamma / epsilon) r mu, less the mean. A lagged step leaves the oldest pressure unsaved.
    history_.keep_earlier(1);
    const double shift = (exact_ ? 1 : -1) * fluid_.capillarity * carried_shift(setup_.model);
    for (const State& state : std::span(history_.states).first(history_.earlier + 1)) {
        domain_.apply(attempted_.flow({.phi = state.phi, .mu = state.mu, .pressure = state.pressure}));
        const double mean_mu = monitor_.mean_mu(domain_.tallies());
        domain_.combine(state.pressure, {{1, state.pressure}, {shift, state.mu}}, -shift * mean_mu);
    }
}

void Stepper::read_pressure(int first_layer, std::span<double> values) const {
    domain_.download(history_.now().pressure, first_layer, values);
    if (!exact_ || accepted_.fields.mu == nullptr) return;
    std::vector<double> mu(values.size());
    domain_.download(accepted_.fields.mu, first_layer, mu);
    for (std::size_t i = 0; i < mu.size(); ++i) {
        values[i] -= fluid_.capillarity * fluid_.carried_shift * (mu[i] - accepted_.mean_mu);
    }
}

void Stepper::read_velocity(Layers layers, std::span<double> components) {
    if (known_.phi == nullptr) return std::fill(components.begin(), components.end(), 0.0);
    if (attempt_is_open_) throw NumericalError("a failed step leaves no velocity to read");
    const int dims = domain_.mesh().dims;
    RefinedMesh* refined = domain_.refined();
    std::byte* memory = refined ? refined->scratch(dims * domain_.stored_cells() * sizeof(double)) : scratch_;
    const auto field = [&](int axis) { return reinterpret_cast<double*>(memory) + axis * domain_.stored_cells(); };
    const CellVelocity op{.fluid = accepted_.fluid,
                          .fields = accepted_.fields,
                          .new_pressure = history_.now().pressure,
                          .largest_darcy = 1 / least_resistivity(setup_.model),
                          .walls = monitor_.end_walls(accepted_.fluid),
                          .components = {field(0), field(dims - 1), field(1)}};
    if (!refined || !std::exchange(scratch_has_velocity_, true)) domain_.apply(op, layers);
    std::vector<double> values(components.size() / dims);
    for (int axis = 0; axis < dims; ++axis) {
        domain_.download(field(axis), layers.first, values);
        for (std::size_t cell = 0; cell < values.size(); ++cell) components[cell * dims + axis] = values[cell];
    }
}

}  // namespace chhs
