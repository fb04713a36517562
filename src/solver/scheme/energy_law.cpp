#include "solver/scheme/energy_law.hpp"

#include "grid/geometry.hpp"
#include "model/model.hpp"
#include "model/round_off.hpp"

namespace chhs {
namespace {

/// The relative round-off of a sum over the grid.
constexpr double round_off = 1e-13;

}  // namespace

// With |mu| of order 1, an RMS error e in phi moves F by at most e times the volume. The guard forbids any rise in an
// adaptive step, so the loose solver tolerance of such steps does not count here.
EnergyLaw::EnergyLaw(const Case& setup)
    : model_(setup.model),
      exact_pressure_(has_exact_pressure(setup)),
      has_law_(setup.model.gamma != 0 || !has_flow(setup)),
      least_energy_(least_energy(setup.grid)),
      largest_solver_error_(
          std::min(setup.solver.tolerance, is_adaptive(setup.time) ? SolverOptions{}.tolerance : HUGE_VAL) *
          box_volume(setup.grid)) {}

double EnergyLaw::modified_energy(const StateMeasures& state, double dt) const {
    return capillarity(model_) * state.surface_energy +
           dt / (2 * least_resistivity(model_)) * state.pressure_gradient_squared;
}

double EnergyLaw::dissipation(const FlowMeasures& flow) const {
    return flow.diffusive_dissipation + (model_.gamma == 0 ? 0 : flow.viscous_dissipation / capillarity(model_));
}

double EnergyLaw::decline(const FlowMeasures& flow) const {
    return dissipation(flow) - (model_.gamma == 0 ? flow.power : flow.power / capillarity(model_));
}

// There are two conditions.
//  - F rises by no more than the work of buoyancy and the sources.
//  - The modified energy falls by half the dissipation, less that work. Without this, the oscillations of an
//    extrapolated pressure or mu could grow.
// With the exact pressure only the viscous dissipation counts. A first-order step hardly damps the short waves, so
// their diffusive dissipation would persist, and make every later step fail too.
bool EnergyLaw::allows(const StateMeasures& before, const StepReport& step, double dt) const {
    const double slack =
        round_off * (before.surface_energy - before.wall_energy + std::abs(before.wall_energy)) + least_energy_;
    const double allowed_surface = before.surface_energy + slack;
    if (model_.gamma == 0) return !has_law_ || step.state.surface_energy <= allowed_surface;

    const double work = dt * step.flow.power;
    const double dissipated =
        dt * (exact_pressure_ ? step.flow.viscous_dissipation : capillarity(model_) * dissipation(step.flow));
    return step.state.surface_energy <= allowed_surface + work / capillarity(model_) &&
           modified_energy(step.state, dt) <=
               modified_energy(before, dt) + capillarity(model_) * slack + work - dissipated / 2;
}

// Both states are taken at the new dt.
double EnergyLaw::rise(const StateMeasures& before, const StepReport& step, double dt) const {
    if (model_.buoyancy != 0 || !has_law_) return 0;
    const auto energy = [&](const StateMeasures& state) {
        return model_.gamma == 0 ? state.surface_energy : modified_energy(state, dt);
    };
    const double change = energy(step.state) - energy(before) - dt * step.flow.power;
    return change > energy({.surface_energy = largest_solver_error_}) + round_off * std::abs(energy(before)) ? change
                                                                                                             : 0;
}

}  // namespace chhs
