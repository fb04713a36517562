// An error in phi says nothing of a perturbation that is fainter than the tolerance, or of a small event in a large
// box: either could run at any pace unseen. So three kinds of error bound a step.
//
//  - Absolute: how far phi is from the line through its last two states, how far a lagging pressure moved it, and
//    whether the flow crossed more than a cell.
//  - Relative: by what share the rate of the liveliest process is wrong, at any amplitude and in a box of any size.
//  - Foreseen: by what share the step would slow a wave that the state lets grow, though none can be seen yet.
#include "solver/step_control.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "grid/geometry.hpp"
#include "kernels/stages/estimate.hpp"
#include "solver/model.hpp"
#include "solver/round_off.hpp"

namespace chhs {
namespace {

using std::numbers::pi;
using std::numbers::sqrt2;

constexpr double most_growth = 2, safety = 0.9;

/// In units of time.tolerance: the error of a rate, and the square of the share of a change that the line may miss.
constexpr double rate_per_tolerance = 15, bend_per_tolerance = 40;

/// An error in a rate builds up over many steps, so a single step may have so many times what is allowed.
constexpr double rate_slack = 3;

/// It is critical at K / M = 400. Left on, it would cost slow changes their second order.
constexpr double ring_damping = 0.1;

double factor_for(double error) {
    return std::clamp(safety / std::sqrt(error), StepControl::failed.factor, most_growth);
}

double lowest_wavenumber(const Grid& grid) {
    double lowest = HUGE_VAL;
    for (int axis = 0; axis < dimensions(grid); ++axis) {
        lowest = std::min(lowest, (grid.boundary[axis] == Boundary::wall ? pi : 2 * pi) / grid.size[axis]);
    }
    return lowest;
}

}  // namespace

StepControl::StepControl(const Case& setup)
    : setup_(setup),
      fluid_(make_fluid(setup)),
      cells_(static_cast<double>(cell_count(setup.grid))),
      volume_(box_volume(setup.grid)),
      longest_wave_(lowest_wavenumber(setup.grid)),
      rate_tolerance_(rate_per_tolerance * setup.time.tolerance) {}

// The bend of a ringing wave (see steer()) is the same at any length of the step, so it only keeps steps from growing.
Judgement StepControl::judge(const StepReport& step, double dt, double dissipation) const {
    const double absolute = absolute_error(step, dt);
    const double of_rates = std::max({drag_error(step.estimate, dt, dissipation), unmixing_error(step.estimate, dt),
                                      overturn_error(step.estimate, dt), front_error(step)});
    const double growth = step.extrapolates ? std::max(factor_for(bend_error(step.estimate)), 1.0) : most_growth;
    return {.keep = absolute <= 1 && of_rates <= rate_slack,
            .factor = std::min(factor_for(std::max(absolute, of_rates)), growth)};
}

// Its rates are wrong by design, for one step. The steps shrink until it is rarely needed.
Judgement StepControl::judge_fallback(const StepReport& step, double dt, Judgement refused) const {
    const double absolute = absolute_error(step, dt);
    return {.keep = absolute <= 1, .factor = std::min({factor_for(absolute), refused.factor, safety})};
}

// With capillary flow the step adds a diffusion K of what mu departs from its own line. Where that outweighs the true
// diffusion M, it gives mu an inertia: short waves ring with a period of 2 pi sqrt(K / M) steps, however short those
// are, and slow changes need more steps than that. Only the energy balance shows either. It does not improve at once
// as a step shrinks, so it just keeps the steps from growing, while it would matter over a time as long as the run.
Steering StepControl::steer(const Diagnostics& step, double dissipation) const {
    if (setup_.model.gamma == 0 || step.dt * dissipation <= least_energy(setup_.grid)) {
        return {.most_factor = most_growth, .damping = 0};
    }
    const double lost = std::abs(step.numerical_dissipation);
    const double error =
        std::min(lost / (rate_slack * rate_tolerance_ * dissipation),
                 lost * step.time / (setup_.time.tolerance * (step.surface_energy - step.wall_energy)));

    // A ringing wave keeps the energy that diffusion should take from it.
    const bool rings =
        -step.numerical_dissipation > std::max(step.diffusive_dissipation / 2, rate_tolerance_ * dissipation);
    return {.most_factor = error < 1 ? std::pow(error, -0.25) : 1, .damping = rings ? ring_damping : 0};
}

double StepControl::absolute_error(const StepReport& step, double dt) const {
    const double miss = std::sqrt(step.estimate.sum[Estimate::miss_squared] / cells_);
    const double lag = dt * std::sqrt(step.flow.correction_squared / volume_) / setup_.model.epsilon;
    const double courant = dt * step.flow.fastest_crossing / courant_limit(setup_);
    return std::max(std::max(miss, lag) / setup_.time.tolerance, courant * courant);
}

// The convex split adds the miss to mu. Over the step's change, that does work, which is set against the dissipation.
// Part of the work, half the square of the miss, is always lost; the rest has either sign, and must not cancel it.
double StepControl::drag_error(const Tally& estimate, double dt, double dissipation) const {
    if (estimate.sum[Estimate::change_squared] <= cells_ * least_change * least_change || dissipation == 0) return 0;
    const double lost = estimate.sum[Estimate::miss_squared] / 2;
    const double work = lost + std::abs(estimate.sum[Estimate::miss_times_change] - lost);
    return work * volume_ / cells_ / (dt * dissipation) / rate_tolerance_;
}

double StepControl::bend_error(const Tally& estimate) const {
    const double change = estimate.sum[Estimate::change_squared] + cells_ * least_change * least_change;
    return estimate.sum[Estimate::miss_squared] / change / (bend_per_tolerance * setup_.time.tolerance);
}

// In an even mixture of depth d = 1 - 3 phi^2 > 0, a wave k grows at the rate M k^2 (d - epsilon^2 k^2), with
// M = m / Pe. The step adds a diffusion K = (gamma / epsilon) c^2 / (12 eta) of what mu departs from its own line.
double StepControl::unmixing_error(const Tally& estimate, double dt) const {
    const double depth = estimate.max[Estimate::deepest_unmixing], epsilon = setup_.model.epsilon;
    if (depth <= 0) return 0;
    const double k = std::max(std::sqrt(depth / 2) / epsilon, longest_wave_);  // the fastest
    double half_wave = 1;                                                      // its volume
    for (const double length : setup_.grid.size) half_wave *= std::min(length, pi / k);
    if (estimate.sum[Estimate::unmixing_cells] / cells_ * volume_ < half_wave / 2) return 0;

    const auto added_at = [&](double phi) {
        return fluid_.capillarity * std::pow(fluid_.carried(phi), 2) * fluid_.darcy(phi);
    };
    const double phi = std::sqrt((1 - depth) / 3);
    const double diffusivity = fluid_.diffusivity(phi), added = std::max(added_at(phi), added_at(-phi));
    const double rate = std::max(diffusivity * k * k * (depth - epsilon * epsilon * k * k), 0.0);
    const double slowing = dt * dt * rate * (diffusivity * k * k + rate * (1.0 / 3 + added / diffusivity));

    // By the roots of its recurrence, the step makes waves of its own beyond this length, at any tolerance.
    const double per_stable_step = added * (depth + 0.05) / (1.8 * epsilon * epsilon);
    return std::max(slowing / rate_tolerance_, std::pow(dt * per_stable_step, 2));
}

// Where the heavy fluid lies over the light one, a wave k grows at the rate k (speed - stiffness k^2). The drag of the
// step slows it by the square of the share of 2 epsilon that this speed covers in a step.
double StepControl::overturn_error(const Tally& estimate, double dt) const {
    const double epsilon = setup_.model.epsilon;
    const double speed = sqrt2 * epsilon * estimate.max[Estimate::steepest_overhang] * fluid_.mean_darcy;
    const double stiffness = sqrt2 / 3 * (setup_.model.gamma * fluid_.mean_darcy + epsilon * fluid_.diffusivity(1.0));
    if (speed <= stiffness * longest_wave_ * longest_wave_) return 0;
    return std::pow(speed * dt / (2 * epsilon), 2) / rate_tolerance_;
}

// What a stream dissipates hides the drag. A front that crosses the share s of epsilon in a step misses its line by
// 0.4 s^2 of its change, and its waves were found to grow too slowly by 7.5 times that. Ringing has a miss too, but
// moves no front: so s^2 is taken as at most ten times its mean over the interfaces, which follows from the change.
double StepControl::front_error(const StepReport& step) const {
    const double change = step.estimate.sum[Estimate::change_squared],
                 interfaces = step.state.surface_energy - step.state.wall_energy;
    if (!is_driven(setup_.flow) || change <= cells_ * least_change * least_change) return 0;
    const double mean_crossing = change * volume_ / cells_ / interfaces;
    return 7.5 * std::min(step.estimate.sum[Estimate::miss_squared] / change, 4 * mean_crossing) / rate_tolerance_;
}

}  // namespace chhs
