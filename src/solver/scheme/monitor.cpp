#include "solver/scheme/monitor.hpp"

#include "model/model.hpp"

namespace chhs {

void Monitor::measure_step(const History& history, double dt, FlowState& driver, StepReport& report) const {
    const State &next = history.next(), &now = history.now();
    domain_.backend().begin(Activity::diagnostics);
    measure_state(next, now, driver.fields.pressure);
    measure_sources(driver, next);
    if (is_adaptive(setup_.time)) {
        const State& before = history.earlier > 0 ? history.before() : now;
        const double ratio = history.earlier > 0 ? dt / history.steps[0] : 0;
        domain_.apply(
            Estimate{.fluid = fluid_, .next = next.phi, .now = now.phi, .before = before.phi, .ratio = ratio});
        if (fluid_.capillarity != 0) {
            domain_.apply(MeasureSplitting{.fluid = driver.fluid,
                                           .known = driver.fields,
                                           .new_mu = next.mu,
                                           .new_pressure = next.pressure,
                                           .largest_darcy = 1 / least_resistivity(setup_.model)});
        }
    }
    domain_.backend().begin(Activity::idle);

    const Tallies tallies = domain_.tallies();
    report.tallies = tallies;
    driver.mean_mu = mean_mu(tallies);
    report.state = state_measures(tallies);
    report.flow = flow_measures(tallies);
    if (is_adaptive(setup_.time)) report.estimate = error_estimate(tallies, history.earlier > 0);
    if (is_adaptive(setup_.time) && fluid_.capillarity != 0) report.splitting = splitting_measures(tallies);
    // The mass changes by round-off, and what that does to the energy could outweigh a faint perturbation.
    const auto& sums = tallies[Slot::measure].sum;
    const MassBudget::Total& mean_phi = driver.budget.mean_phi;
    const double stray_mass = sums[Measure::phi_change] - mean_phi.last_change * domain_.cell_count();
    report.surface_change =
        domain_.cell_volume() *
        (sums[Measure::surface_change] + tallies[Slot::walls].sum[MeasureWalls::change] - driver.mean_mu * stray_mass);
}

FlowMeasures Monitor::measure_start(const State& first, FlowState& driver) const {
    domain_.apply(driver.flow(first.mu));
    measure_sources(driver, first);
    const Tallies tallies = domain_.tallies();
    driver.mean_mu = mean_mu(tallies);
    return flow_measures(tallies);
}

StateMeasures Monitor::measure(const State& state) const {
    measure_state(state, state, state.pressure);
    return state_measures(domain_.tallies());
}

double Monitor::mean_mu(const Tallies& tallies) const {
    return tallies[Slot::flow].sum[MeasureFlow::mu_sum] / domain_.cell_count();
}

void Monitor::measure_state(const State& state, const State& old, const double* old_pressure) const {
    domain_.apply(Measure{.fluid = fluid_,
                          .phi = state.phi,
                          .old_phi = old.phi,
                          .pressure = fluid_.flows && !fluid_.clips_carried ? state.pressure : nullptr,
                          .old_pressure = old_pressure});
    if (fluid_.wetting != nullptr)
        domain_.apply(MeasureWalls{
            .free_energy = fluid_.free_energy, .wetting = fluid_.wetting, .phi = state.phi, .old_phi = old.phi});
}

void Monitor::measure_sources(const FlowState& driver, const State& state) const {
    if (!fluid_.sources.exist()) return;
    // The exact pressure balances mu*. Beside it the new mu leaves its predictor error, which no criterion compares
    // with a small pressure drop. Fixed steps keep the physical pressure of their frames.
    const double* capillary_mu = is_adaptive(setup_.time) ? driver.fields.mu : state.mu;
    domain_.apply(MeasureSources{.fluid = driver.fluid,
                                 .known = driver.fields,
                                 .next = {.phi = state.phi, .mu = state.mu, .pressure = state.pressure},
                                 .capillary_mu = capillary_mu,
                                 .walls = end_walls(driver.fluid)});
}

EndWalls Monitor::end_walls(const Fluid& fluid) const {
    return {.layers = {0, domain_.mesh().cells[layer_axis] - 1},
            .speeds = {setup_.flow.inflow,
                       is_present(setup_.flow.drain) ? 0 : fluid.sources.mean_gain * setup_.grid.size.back()}};
}

StateMeasures Monitor::state_measures(const Tallies& tallies) const {
    const Tally& state = tallies[Slot::measure];
    const double volume = domain_.cell_volume(), wall_energy = volume * tallies[Slot::walls].sum[MeasureWalls::energy];
    return {.mass = volume * state.sum[Measure::phi_sum],
            .surface_energy = volume * state.sum[Measure::surface_energy] + wall_energy,
            .pressure_gradient_squared = volume * state.sum[Measure::pressure_gradient_squared],
            .phi_min = -state.max[Measure::highest_minus_phi],
            .phi_max = state.max[Measure::highest_phi],
            .wall_energy = wall_energy};
}

FlowMeasures Monitor::flow_measures(const Tallies& tallies) const {
    const Tally& flow = tallies[Slot::flow];
    const double volume = domain_.cell_volume(), drag = least_resistivity(setup_.model);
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

ErrorEstimate Monitor::error_estimate(const Tallies& tallies, bool extrapolates) const {
    const Tally& tally = tallies[Slot::estimate];
    const double volume = domain_.cell_volume();
    return {.extrapolates = extrapolates,
            .error_squared = volume * tally.sum[Estimate::error_squared],
            .change_squared = volume * tally.sum[Estimate::change_squared],
            .error_times_change = volume * tally.sum[Estimate::error_times_change],
            .unstable_volume = volume * tally.sum[Estimate::unstable_cells],
            .deepest_quench = tally.max[Estimate::deepest_quench],
            .steepest_overhang = tally.max[Estimate::steepest_overhang]};
}

SplittingMeasures Monitor::splitting_measures(const Tallies& tallies) const {
    const auto& sums = tallies[Slot::splitting].sum;
    const double volume = domain_.cell_volume();
    return {.by_diffusion = volume * sums[MeasureSplitting::by_diffusion] / fluid_.diffusivity_scale,
            .by_flow = volume * sums[MeasureSplitting::by_flow] / fluid_.capillarity,
            .viscous_dissipation = volume * sums[MeasureSplitting::viscous]};
}

}  // namespace chhs
