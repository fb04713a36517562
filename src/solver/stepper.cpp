#include "solver/stepper.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "solver/model.hpp"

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
      fluid_(medium.fluid()),
      direct_(fluid_.equal_viscosities && fluid_.tightness == nullptr && !domain.refined()),
      history_(domain),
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
    } else if (fluid_.flows) {
        pressure_ahead_ = domain.new_field();
    }
}

int Stepper::field_count(const Case& setup) {
    const int ahead = has_exact_pressure(setup) ? 3 : has_flow(setup) ? 2 : 1;
    return 3 * History::states_kept + (is_second_order(setup.time) ? ahead : 0);
}

StepReport Stepper::attempt(const StepPlan& plan) {
    const double dt = plan.dt;
    const int guess_degree = history_.earlier;
    history_.keep_earlier(1);  // the next state takes the place of the oldest
    attempt_is_open_ = true;
    scratch_has_velocity_ = false;
    take_known(plan);
    StepReport report;

    // 0. An exact step finds the pressure that makes div u = q, with the known phi and mu.
    if (exact_) report.pressure = balance(dt, guess_degree, share_of_velocity);
    if (!report.pressure.converged) return report;

    // 1. phi and mu, with the capillary force implicit and the pressure known.
    solve_phase(dt, guess_degree, plan.largest_phi, report);
    if (!report.phase.converged) return report;

    // 2. The velocity, and in a lagged step 3. the pressure from its divergence.
    report.pressure = find_flow(dt, guess_degree);
    if (report.pressure.converged) measure(dt, report);
    return report;
}

// Variable-step BDF2 is the first-order step with other inputs. The pressure or mu that balances the capillary force is
// not extrapolated beyond the last step's length: each longer step would then widen the swing of short waves.
void Stepper::take_known(const StepPlan& plan) {
    const double dt = plan.dt, force_ahead = (1 - plan.damping) * std::min(dt, history_.steps[0]);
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
        attempted_.fields = {phi, ahead(&State::mu, force_ahead, unused), next.pressure};
    } else {
        attempted_.fields = {phi, next.mu, ahead(&State::pressure, force_ahead, pressure_ahead_)};
    }
    known_ = {.phi = phi,
              .pressure = attempted_.fields.pressure,
              .present_phi = now.phi,
              .source_share = r / (1 + 2 * r),
              .dt = dt * (1 + r) / (1 + 2 * r)};
    take_sources(r);
}

/// Sets what drains while phi is the known one, and the totals after the step. `ratio` is of its length to the last.
void Stepper::take_sources(double ratio) {
    const Ledger& before = accepted_.ledger;
    attempted_.ledger = before;
    attempted_.fluid.mean_phi = before.mean_phi.value + ratio * before.mean_phi.last_change;
    if (!fluid_.sources.exist()) return;

    domain_.apply(MeasureGain{.sources = fluid_.sources, .phi = attempted_.fields.phi});
    const Tally tally = domain_.tallies()[Slot::sources];
    const auto mean = [&](int sum) { return tally.sum[sum] / domain_.cell_count(); };
    const double gain = mean(MeasureGain::volume), carried = ratio * known_.source_share;
    attempted_.fluid.sources.mean_gain = gain;
    attempted_.ledger = {
        .mean_phi = before.mean_phi.after(
            carried, known_.dt * (mean(MeasureGain::phi_gained) - gain * mean(MeasureGain::phi_at_drain))),
        .gained_volume = before.gained_volume.after(carried, known_.dt * gain * box_volume(setup_.grid))};
}

/// Sets the next pressure to the one at which the attempt's phi and mu drive a flow whose divergence is q.
SolveReport Stepper::balance(double dt, int guess_degree, double share) {
    domain_.backend().begin(Activity::pressure);
    const double *phi = attempted_.fields.phi, *mu = attempted_.fields.mu, *present = history_.now().pressure;
    double* pressure = history_.next().pressure;
    if (direct_) {
        domain_.apply(Divergence{.flow = flow_of({.phi = phi, .mu = mu, .pressure = present}, mu),
                                 .result = poisson_->source(pressure)});
        poisson_->solve(pressure, present, fluid_.mean_drag);
        return {};
    }
    history_.extrapolate(domain_, &State::pressure, dt, guess_degree, pressure);
    return pressure_solver_->solve({attempted_.fluid, phi, mu, pressure, dt, share});
}

void Stepper::solve_phase(double dt, int guess_degree, double largest_phi, StepReport& report) {
    const State& next = history_.next();
    const double bound = std::max(largest_phi, 1.0);
    const double carried = exact_ ? (1 + std::abs(fluid_.phi_at_rest)) * fluid_.mean_darcy
                                  : bound * bound / least_drag(setup_.model);  // at most, c^2 / (12 eta)
    const double conductance = known_.dt * (std::max(fluid_.diffusivity(0.0), fluid_.diffusivity(bound)) +
                                            fluid_.capillarity * carried * medium_.most_permeable());
    const auto solve = [&](int degree, const SolveRecipe& recipe) {
        domain_.backend().begin(Activity::assemble);
        history_.extrapolate(domain_, &State::phi, dt, degree, next.phi);
        history_.extrapolate(domain_, &State::mu, dt, degree, next.mu);
        return phase_solver_->solve({.fluid = attempted_.fluid,
                                     .known = known_,
                                     .largest_conductance = conductance,
                                     .largest_phi = bound + medium_.strongest_wetting() / 3,
                                     .mean_phi = attempted_.ledger.mean_phi.value,
                                     .phi = next.phi,
                                     .mu = next.mu},
                                    recipe);
    };

    report.phase = solve(guess_degree, fast_solve((fluid_.equal_viscosities || exact_) && fluid_.tightness == nullptr,
                                                  domain_.mesh().dims, phase_accuracy(setup_)));
    if (report.phase.converged) return;
    const int spent = report.phase.cycles;
    report.phase = solve(0, robust_solve);
    report.phase.cycles += spent;
    report.retried = true;
}

SolveReport Stepper::find_flow(double dt, int guess_degree) {
    const State& next = history_.next();
    const MeasureFlow flow = flow_of(attempted_.fields, next.mu);
    domain_.backend().begin(Activity::flow);
    const bool corrects = !exact_ && fluid_.flows;
    domain_.apply(corrects && poisson_ ? Stage(Divergence{.flow = flow, .result = poisson_->source(next.pressure)})
                                       : Stage(flow));
    if (!corrects) return {};

    domain_.backend().begin(Activity::pressure);
    if (poisson_) {
        poisson_->solve(next.pressure, known_.pressure, least_drag(setup_.model));
        return {};
    }
    history_.extrapolate(domain_, &State::pressure, dt, guess_degree, next.pressure);
    return pressure_solver_->solve({.fluid = attempted_.fluid,
                                    .phi = known_.phi,
                                    .mu = next.mu,
                                    .pressure = next.pressure,
                                    .dt = dt,
                                    .share = share_of_velocity,
                                    .lagged = known_.pressure,
                                    .largest_darcy = 1 / least_drag(setup_.model)});
}

void Stepper::measure(double dt, StepReport& report) {
    const State &next = history_.next(), &now = history_.now();
    domain_.backend().begin(Activity::diagnostics);
    measure_state(next, now, known_.pressure);
    measure_sources(next);
    if (is_adaptive(setup_.time)) {
        const State& before = history_.earlier > 0 ? history_.before() : now;
        const double ratio = history_.earlier > 0 ? dt / history_.steps[0] : 0;
        domain_.apply(
            Estimate{.fluid = fluid_, .next = next.phi, .now = now.phi, .before = before.phi, .ratio = ratio});
    }
    domain_.backend().begin(Activity::idle);

    const Tallies tallies = domain_.tallies();
    attempted_.mean_mu = tallies[Slot::flow].sum[MeasureFlow::mu_sum] / domain_.cell_count();
    report.state = state_measures(tallies);
    report.flow = flow_measures(tallies);
    report.extrapolates = history_.earlier > 0;
    report.estimate = tallies[Slot::estimate];
    // The mass changes by round-off, and what that does to the energy could outweigh a faint perturbation.
    const auto& sums = tallies[Slot::measure].sum;
    const Ledger::Total& mean_phi = attempted_.ledger.mean_phi;
    const double stray_mass = sums[Measure::phi_change] - mean_phi.last_change * domain_.cell_count();
    report.surface_change =
        domain_.cell_volume() * (sums[Measure::surface_change] / 4 + tallies[Slot::walls].sum[MeasureWalls::change] -
                                 attempted_.mean_mu * stray_mass);
}

void Stepper::measure_state(const State& state, const State& old, const double* old_pressure) const {
    domain_.apply(Measure{.fluid = fluid_,
                          .phi = state.phi,
                          .old_phi = old.phi,
                          .pressure = state.pressure,
                          .old_pressure = old_pressure});
    if (fluid_.wetting != nullptr)
        domain_.apply(MeasureWalls{.wetting = fluid_.wetting, .phi = state.phi, .old_phi = old.phi});
}

void Stepper::measure_sources(const State& state) const {
    if (!fluid_.sources.exist()) return;
    domain_.apply(MeasureSources{.fluid = attempted_.fluid,
                                 .known = attempted_.fields,
                                 .next = {.phi = state.phi, .mu = state.mu, .pressure = state.pressure},
                                 .walls = end_walls(attempted_.fluid)});
}

EndWalls Stepper::end_walls(const Fluid& fluid) const {
    return {.layers = {0, domain_.mesh().cells[layer_axis] - 1},
            .speeds = {setup_.flow.inflow,
                       is_present(setup_.flow.drain) ? 0 : fluid.sources.mean_gain * setup_.grid.size.back()}};
}

void Stepper::accept(double dt) {
    history_.accept(dt);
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
    accepted_.ledger = {.mean_phi = {measure_present().mass / (domain_.cell_count() * domain_.cell_volume())},
                        .gained_volume = {}};
    domain_.apply(ChemicalPotential{.fluid = fluid_, .phi = now.phi, .mu = now.mu});
    domain_.share(now.mu);
    if (!starts_balanced(setup_) || !fluid_.flows) return {};

    // The first step may be no guide to the later ones, which a lagged pressure carries this one's error into.
    attempted_.fields = {.phi = now.phi, .mu = now.mu, .pressure = now.pressure};
    take_sources(0);
    const SolveReport solve = balance(setup_.time.step, 0, 1e-3 * std::min(setup_.solver.tolerance, 1e-3));
    domain_.backend().begin(Activity::idle);
    if (!solve.converged) {
        throw NumericalError(
            "the balanced initial pressure " +
            (std::isfinite(solve.error) ? fmt::format("stalled at an error of {:.1e}", solve.error) : "is not finite"));
    }
    domain_.combine(now.pressure, {{1, history_.next().pressure}});
    domain_.apply(flow_of(attempted_.fields, now.mu));
    measure_sources(now);
    const Tallies tallies = domain_.tallies();
    attempted_.mean_mu = tallies[Slot::flow].sum[MeasureFlow::mu_sum] / domain_.cell_count();
    accepted_ = attempted_;
    return flow_measures(tallies);
}

void Stepper::restore(const Past& past) {
    history_.steps = past.steps;
    history_.earlier = past.earlier;
    accepted_.ledger = past.ledger;
    if (past.exact_pressure == exact_) return;

    // P = p + (gamma / epsilon) r mu, less the mean. A lagged step leaves the oldest pressure unsaved.
    history_.keep_earlier(1);
    const double shift = (exact_ ? 1 : -1) * fluid_.capillarity * phi_at_rest(setup_.model);
    for (const State& state : std::span(history_.states).first(history_.earlier + 1)) {
        domain_.apply(flow_of({state.phi, state.mu, state.pressure}, state.mu));
        const double mean_mu = domain_.tallies()[Slot::flow].sum[MeasureFlow::mu_sum] / domain_.cell_count();
        domain_.combine(state.pressure, {{1, state.pressure}, {shift, state.mu}}, -shift * mean_mu);
    }
}

StateMeasures Stepper::measure_present() const {
    const State& now = history_.now();
    measure_state(now, now, now.pressure);
    return state_measures(domain_.tallies());
}

void Stepper::read_pressure(int first_layer, std::span<double> values) const {
    domain_.download(history_.now().pressure, first_layer, values);
    if (!exact_ || accepted_.fields.mu == nullptr) return;
    std::vector<double> mu(values.size());
    domain_.download(accepted_.fields.mu, first_layer, mu);
    for (std::size_t i = 0; i < mu.size(); ++i) {
        values[i] -= fluid_.capillarity * fluid_.phi_at_rest * (mu[i] - accepted_.mean_mu);
    }
}

void Stepper::read_velocity(LayerRange layers, std::span<double> components) {
    if (known_.phi == nullptr) return std::fill(components.begin(), components.end(), 0.0);
    if (attempt_is_open_) throw NumericalError("a failed step leaves no velocity to read");
    const int dims = domain_.mesh().dims;
    RefinedMesh* refined = domain_.refined();
    std::byte* memory = refined ? refined->scratch(dims * domain_.stored_cells() * sizeof(double)) : scratch_;
    const auto field = [&](int axis) { return reinterpret_cast<double*>(memory) + axis * domain_.stored_cells(); };
    const CellVelocity stage{.fluid = accepted_.fluid,
                             .fields = accepted_.fields,
                             .new_pressure = history_.now().pressure,
                             .largest_darcy = 1 / least_drag(setup_.model),
                             .walls = end_walls(accepted_.fluid),
                             .components = {field(0), field(dims - 1), field(1)}};
    if (!refined || !std::exchange(scratch_has_velocity_, true)) domain_.apply(stage, layers);
    std::vector<double> values(components.size() / dims);
    for (int axis = 0; axis < dims; ++axis) {
        domain_.download(field(axis), layers.first, values);
        for (std::size_t cell = 0; cell < values.size(); ++cell) components[cell * dims + axis] = values[cell];
    }
}

StateMeasures Stepper::state_measures(const Tallies& tallies) const {
    const Tally& state = tallies[Slot::measure];
    const double volume = domain_.cell_volume(), wall_energy = volume * tallies[Slot::walls].sum[MeasureWalls::energy];
    return {.mass = volume * state.sum[Measure::phi_sum],
            .surface_energy = volume * state.sum[Measure::surface_energy] / 4 + wall_energy,
            .pressure_gradient_squared = volume * state.sum[Measure::pressure_gradient_squared],
            .phi_min = -state.max[Measure::highest_minus_phi],
            .phi_max = state.max[Measure::highest_phi],
            .wall_energy = wall_energy};
}

FlowMeasures Stepper::flow_measures(const Tallies& tallies) const {
    const Tally& flow = tallies[Slot::flow];
    const double volume = domain_.cell_volume(), drag = least_drag(setup_.model);
    FlowMeasures result{
        .speed_squared = volume * flow.sum[MeasureFlow::speed_squared],
        .correction_squared = volume * tallies[Slot::measure].sum[Measure::increment_gradient_squared] / drag / drag,
        .viscous_dissipation = volume * flow.sum[MeasureFlow::viscous],
        .diffusive_dissipation = volume * fluid_.diffusivity_scale * flow.sum[MeasureFlow::diffusive],
        .power = volume * flow.sum[MeasureFlow::power],
        .fastest_crossing = std::max(flow.max[MeasureFlow::fastest_crossing], 0.0)};
    if (!fluid_.sources.exist()) return result;

    const Tally& sources = tallies[Slot::sources];
    const double stretching = sources.sum[MeasureSources::stretching], entering = sources.sum[MeasureSources::entering];
    result.speed_squared += volume * sources.sum[MeasureSources::wall_speed_squared];
    result.speed_squared += 2 * volume * sources.sum[MeasureSources::lagging] / drag;
    result.power +=
        volume *
        (fluid_.capillarity == 0 ? stretching : sources.sum[MeasureSources::pumping] + fluid_.capillarity * stretching);
    result.fastest_crossing = std::max(result.fastest_crossing, sources.max[MeasureSources::fastest_exchange]);
    result.pressure_drop = entering > 0 ? sources.sum[MeasureSources::physical_power] / entering : 0;
    result.outlet_phi = sources.sum[MeasureSources::phi_at_drain] / domain_.cell_count();
    return result;
}

}  // namespace chhs
