#include "solver/scheme/monitor.hpp"

#include "model/model.hpp"
#include "solver/scheme/velocity_output.hpp"

namespace chhs {

StepReport Monitor::measure_step(const Step& step, const PhaseStage& phase, const Velocity& velocity,
                                 bool pressure_lags) const {
    domain_.backend().begin(Activity::diagnostics);
    tally_state({.fluid = step.fluid,
                 .phi = phase.phi().next(),
                 .old_phi = phase.phi().now(),
                 .pressure = pressure_lags ? velocity.corrected_pressure : nullptr,
                 .old_pressure = velocity.darcy.pressure});
    tally_sources(velocity, phase.phi().next(), phase.mu().next());
    if (is_adaptive(setup_.time)) tally_errors(step, phase, velocity);
    domain_.backend().begin(Activity::idle);

    StepReport report;
    const Tallies& tallies = report.tallies = domain_.tallies();
    report.state = state_measures(tallies);
    report.flow = flow_measures(tallies);
    report.surface_change = surface_change(tallies, report.flow.mean_mu, step.budget.mean_phi.last_change);
    if (is_adaptive(setup_.time)) report.estimate = error_estimate(tallies, step.past.earlier > 0);
    if (is_adaptive(setup_.time) && step.fluid.capillarity != 0) report.splitting = splitting_measures(tallies);
    return report;
}

FlowMeasures Monitor::measure_start(const Velocity& velocity) const {
    tally_sources(velocity, velocity.darcy.phi, velocity.darcy.mu);
    return flow_measures(domain_.tallies());
}

StateMeasures Monitor::measure_state(const double* phi, const double* lagged_pressure) const {
    tally_state({.fluid = medium_.fluid(),
                 .phi = phi,
                 .old_phi = phi,
                 .pressure = lagged_pressure,
                 .old_pressure = lagged_pressure});
    return state_measures(domain_.tallies());
}

void Monitor::tally_state(const Measure& state) const {
    domain_.apply(state);
    if (state.fluid.wetting == nullptr) return;
    domain_.apply(MeasureWalls{.free_energy = state.fluid.free_energy,
                               .wetting = state.fluid.wetting,
                               .phi = state.phi,
                               .old_phi = state.old_phi});
}

// Adaptive steps form the physical pressure with the mu of Darcy's law. That keeps the predictor error of mu out of the
// pressure drop. Fixed steps use the new mu, as the frames do.
void Monitor::tally_sources(const Velocity& velocity, const double* phi, const double* mu) const {
    if (!velocity.fluid.sources.exist()) return;
    domain_.apply(MeasureSources{.fluid = velocity.fluid,
                                 .known = velocity.darcy,
                                 .next = {.phi = phi, .mu = mu, .pressure = velocity.corrected_pressure},
                                 .capillary_mu = is_adaptive(setup_.time) ? velocity.darcy.mu : mu,
                                 .walls = end_walls(setup_, velocity.fluid)});
}

void Monitor::tally_errors(const Step& step, const PhaseStage& phase, const Velocity& velocity) const {
    const FieldHistory& phi = phase.phi();
    const bool extrapolates = step.past.earlier > 0;
    domain_.apply(Estimate{.fluid = step.fluid,
                           .next = phi.next(),
                           .now = phi.now(),
                           .before = extrapolates ? phi.before() : phi.now(),
                           .ratio = extrapolates ? step.time.dt / step.past.steps[0] : 0});
    if (step.fluid.capillarity == 0) return;
    domain_.apply(MeasureSplitting{.fluid = step.fluid,
                                   .known = velocity.darcy,
                                   .new_mu = phase.mu().next(),
                                   .new_pressure = velocity.corrected_pressure,
                                   .largest_darcy = 1 / least_resistivity(setup_.model)});
}

// The mass also changes by round-off. What that does to the energy could outweigh a faint perturbation, so it is
// removed.
double Monitor::surface_change(const Tallies& tallies, double mean_mu, double mean_phi_change) const {
    const auto& sums = tallies[Slot::measure].sum;
    const double stray_mass = sums[Measure::phi_change] - mean_phi_change * domain_.cell_count();
    return domain_.cell_volume() *
           (sums[Measure::surface_change] + tallies[Slot::walls].sum[MeasureWalls::change] - mean_mu * stray_mass);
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
    const Fluid fluid = medium_.fluid();
    const double volume = domain_.cell_volume(), resistivity = least_resistivity(setup_.model);
    FlowMeasures result{.speed_squared = volume * flow.sum[MeasureFlow::speed_squared],
                        .correction_squared = volume * tallies[Slot::measure].sum[Measure::increment_gradient_squared] /
                                              resistivity / resistivity,
                        .viscous_dissipation = volume * flow.sum[MeasureFlow::viscous],
                        .diffusive_dissipation = volume * fluid.diffusivity_scale * flow.sum[MeasureFlow::diffusive],
                        .power = volume * flow.sum[MeasureFlow::power],
                        .courant_rate = std::max(flow.max[MeasureFlow::courant_rate], 0.0),
                        .mean_mu = flow.sum[MeasureFlow::mu_sum] / domain_.cell_count()};
    if (!fluid.sources.exist()) return result;

    const Tally& sources = tallies[Slot::sources];
    const double chemical_power = sources.sum[MeasureSources::chemical_power],
                 inflow_rate = sources.sum[MeasureSources::inflow_rate];
    result.speed_squared += volume * sources.sum[MeasureSources::wall_speed_squared];
    result.speed_squared += 2 * volume * sources.sum[MeasureSources::increment_power] / resistivity;
    result.power += volume * (fluid.capillarity == 0
                                  ? chemical_power
                                  : sources.sum[MeasureSources::pressure_power] + fluid.capillarity * chemical_power);
    result.courant_rate = std::max(result.courant_rate, sources.max[MeasureSources::fastest_exchange]);
    result.pressure_drop = inflow_rate > 0 ? sources.sum[MeasureSources::physical_power] / inflow_rate : 0;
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
            .unstable_stratification = tally.max[Estimate::unstable_stratification]};
}

SplittingMeasures Monitor::splitting_measures(const Tallies& tallies) const {
    const auto& sums = tallies[Slot::splitting].sum;
    const Fluid fluid = medium_.fluid();
    const double volume = domain_.cell_volume();
    return {.by_diffusion = volume * sums[MeasureSplitting::by_diffusion] / fluid.diffusivity_scale,
            .by_flow = volume * sums[MeasureSplitting::by_flow] / fluid.capillarity,
            .viscous_dissipation = volume * sums[MeasureSplitting::viscous]};
}

}  // namespace chhs
