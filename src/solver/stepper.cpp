#include "solver/stepper.hpp"

#include <cmath>

#include "solver/balance.hpp"
#include "solver/fluid.hpp"

namespace chhs {

Stepper::Stepper(const Domain& domain, const Model& model, const SolverOptions& options, bool second_order)
    : domain_(domain),
      model_(model),
      fluid_(make_fluid(model, domain.spacing())),
      history_(domain),
      multigrid_(make_multigrid(domain, model.epsilon, options)),
      poisson_(domain),
      scratch_(domain.backend().allocate(std::max(multigrid_->scratch_bytes(), poisson_.scratch_bytes()))) {
    multigrid_->use_scratch(scratch_);
    poisson_.use_scratch(scratch_);
    if (second_order) extrapolated_ = {domain.new_field(), domain.new_field(), domain.new_field()};
}

StepReport Stepper::attempt(double dt, int order, double largest_phi) {
    const State& next = history_.next();
    Backend& backend = domain_.backend();
    StepReport report;

    // 1. phi and mu, with the capillary force implicit and the pressure known.
    backend.begin(Activity::assemble);
    known_ = known_for(dt, order);
    attempted_phi_ = next.phi;
    report.solve = solve_phase(history_.earlier, dt, largest_phi, fast_solve(fluid_.equal_viscosities));
    if (!report.solve.converged) {
        const int spent = report.solve.cycles;
        report.solve = solve_phase(0, dt, largest_phi, robust_solve);
        report.solve.cycles += spent;
        report.retried = true;
    }

    if (report.solve.converged) {
        // 2. The velocity, and 3. the pressure from its divergence.
        backend.begin(Activity::flow);
        domain_.apply(Divergence{{}, fluid_, known_.phi, known_.pressure, next.mu, next.pressure});
        backend.begin(Activity::pressure);
        if (has_flow(model_)) poisson_.solve(next.pressure, known_.pressure, least_drag(model_));

        backend.begin(Activity::diagnostics);
        domain_.apply(Measure{{}, fluid_, next.phi, next.pressure, known_.pressure});
    }
    backend.begin(Activity::idle);
    const Tallies tallies = domain_.tallies();
    report.state = state_measures(tallies);
    report.flow = flow_measures(tallies);
    return report;
}

// Variable-step BDF2 is the first-order step with other inputs.
StepInputs Stepper::known_for(double dt, int order) {
    const State &now = history_.now(), &before = history_.before();
    if (order == 1) return {now.phi, now.pressure, now.phi, dt};

    const auto [phi, pressure, source] = extrapolated_;
    const double r = dt / history_.steps[0];
    const auto extend = [&](double* result, double* State::*field, double by) {
        domain_.combine(result, {{1 + by, now.*field}, {-by, before.*field}});
    };
    extend(phi, &State::phi, r);
    extend(source, &State::phi, r * r / (1 + 2 * r));
    if (has_flow(model_)) extend(pressure, &State::pressure, std::min(r, 1.0));
    return {phi, pressure, source, dt * (1 + r) / (1 + 2 * r)};
}

/// The value at `dt` ahead of the polynomial through the present state and `degree` earlier ones.
void Stepper::extrapolate(double dt, double* result, double* State::*field, int degree) const {
    const auto& states = history_.states;
    const auto [last, earlier] = history_.steps;
    if (degree == 0) return domain_.combine(result, {{1, states[0].*field}});
    if (degree == 1)
        return domain_.combine(result, {{1 + dt / last, states[0].*field}, {-dt / last, states[1].*field}});
    const double second = -dt * (dt + last + earlier) / (last * earlier);
    const double third = dt * (dt + last) / (earlier * (last + earlier));
    domain_.combine(result,
                    {{1 - second - third, states[0].*field}, {second, states[1].*field}, {third, states[2].*field}});
}

/// Solves from a guess of this degree, which takes the place of the oldest state.
SolveReport Stepper::solve_phase(int degree, double dt, double largest_phi, const SolveRecipe& recipe) {
    const State& next = history_.next();
    extrapolate(dt, next.phi, &State::phi, degree);
    extrapolate(dt, next.mu, &State::mu, degree);
    history_.earlier = std::min(history_.earlier, 1);

    const double bound = std::max(largest_phi, 1.0);
    const double conductance = known_.dt * (std::max(fluid_.diffusivity(0), fluid_.diffusivity(bound)) +
                                            fluid_.capillarity * bound * bound / least_drag(model_));
    return multigrid_->solve({fluid_, known_, conductance, bound, next.phi, next.mu}, recipe);
}

double Stepper::error_estimate(double dt) {
    extrapolate(dt, extrapolated_[2], &State::phi, history_.earlier);  // the source is no longer needed
    domain_.apply(Compare{{}, history_.next().phi, extrapolated_[2]});
    return std::sqrt(domain_.tallies()[Slot::compare].sum[Compare::distance_squared] / domain_.cell_count());
}

void Stepper::complete_first_state(bool balanced) {
    const State& now = history_.now();
    domain_.share(now.phi);
    set_mean_phi(measure_present().mass / (domain_.cell_count() * domain_.cell_volume()));
    domain_.apply(ChemicalPotential{{}, fluid_, now.phi, now.mu});
    domain_.share(now.mu);
    if (balanced && has_flow(model_)) balance_pressure(domain_, poisson_, fluid_, history_);
}

StateMeasures Stepper::measure_present() {
    const State& now = history_.now();
    domain_.apply(Measure{{}, fluid_, now.phi, now.pressure, now.pressure});
    return state_measures(domain_.tallies());
}

void Stepper::read_velocity(LayerRange layers, std::span<double> components) {
    if (known_.phi == nullptr) return std::fill(components.begin(), components.end(), 0.0);
    const State& now = history_.now();
    if (attempted_phi_ != now.phi) throw NumericalError("a failed step leaves no velocity to read");
    auto* staged = reinterpret_cast<double*>(scratch_);
    domain_.backend().apply(CellVelocity{{},
                                         fluid_,
                                         known_.phi,
                                         known_.pressure,
                                         now.mu,
                                         now.pressure,
                                         1 / least_drag(model_),
                                         domain_.mesh().offset(layers.first, 0),
                                         staged},
                            domain_.mesh(), layers);
    domain_.backend().download(staged, std::ssize(components), 1, std::ssize(components), components.data());
}

StateMeasures Stepper::state_measures(const Tallies& tallies) const {
    const Tally& state = tallies[Slot::measure];
    const double volume = domain_.cell_volume();
    return {.mass = volume * state.sum[Measure::phi_sum],
            .surface_energy = volume * state.sum[Measure::surface_energy],
            .pressure_gradient_squared = volume * state.sum[Measure::pressure_gradient_squared],
            .phi_min = -state.max[Measure::highest_minus_phi],
            .phi_max = state.max[Measure::highest_phi]};
}

FlowMeasures Stepper::flow_measures(const Tallies& tallies) const {
    const Tally& flow = tallies[Slot::flow];
    const double volume = domain_.cell_volume(), drag = least_drag(model_);
    return {
        .speed_squared = volume * flow.sum[Divergence::speed_squared],
        .correction_squared = volume * tallies[Slot::measure].sum[Measure::increment_gradient_squared] / drag / drag,
        .viscous_dissipation = volume * flow.sum[Divergence::viscous],
        .diffusive_dissipation = volume * flow.sum[Divergence::diffusive],
        .buoyant_power = volume * flow.sum[Divergence::buoyant_power],
        .fastest_crossing = flow.max[Divergence::fastest_crossing]};
}

}  // namespace chhs
