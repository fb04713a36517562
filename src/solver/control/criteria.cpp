// An error in phi says nothing of a perturbation that is fainter than the tolerance, of a small event in a large box,
// or of the velocity. So there are three kinds of criteria.
//
//  - Absolute: predictor() and courant().
//  - Relative to what the step dissipates or changes, at any amplitude: drag(), splitting() and front().
//  - From linear theory, for waves that cannot be seen yet: the spinodal ones and rayleigh_taylor().
//
// M = m / Pe is the diffusivity. K = (gamma / epsilon) c^2 w is the diffusivity with which stage 1 stabilises the
// capillary flow.
#include "solver/control/criteria.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "grid/geometry.hpp"
#include "model/model.hpp"
#include "model/round_off.hpp"
#include "solver/control/constants.hpp"

namespace chhs {
namespace {

double squared(double x) { return x * x; }

double lowest_wavenumber(const Grid& grid) {
    double lowest = HUGE_VAL;
    for (int axis = 0; axis < dimensions(grid); ++axis) {
        const double wavelength = (grid.boundary[axis] == Boundary::wall ? 2 : 1) * grid.size[axis];
        lowest = std::min(lowest, 2 * std::numbers::pi / wavelength);
    }
    return lowest;
}

/// A bound on the eigenvalues of the discrete Laplacian.
double highest_wavenumber_squared(const Grid& grid) {
    double sum = 0;
    for (int axis = 0; axis < dimensions(grid); ++axis) sum += squared(2 / spacing(grid, axis));
    return sum;
}

}  // namespace

Criteria::Criteria(const Case& setup)
    : setup_(setup),
      fluid_(make_fluid(setup)),
      volume_(box_volume(setup.grid)),
      lowest_wavenumber_(lowest_wavenumber(setup.grid)),
      highest_wavenumber_squared_(highest_wavenumber_squared(setup.grid)),
      rate_tolerance_(control::rate_error * setup.time.tolerance) {}

double Criteria::predictor(const Trial& trial) const {
    return std::sqrt(trial.step.estimate.error_squared / volume_) / setup_.time.tolerance;
}

double Criteria::courant(const Trial& trial) const {
    const double limit = is_driven(setup_.flow) ? control::driven_courant : control::capillary_courant;
    return squared(trial.dt * trial.step.flow.fastest_crossing / limit);
}

// The convex split adds the predictor error to mu, which does work over the step's change. Half the square of the error
// is always lost. The rest of the work has either sign, and must not cancel that part.
//
// The work is compared with the dissipation. But a source can change phi while nothing is dissipated yet. So the
// dissipation is taken as at least what the diffusion of the shortest wave would need to make the same change.
double Criteria::drag(const Trial& trial) const {
    const ErrorEstimate& estimate = trial.step.estimate;
    if (is_round_off(estimate)) return 0;
    const double lost = estimate.error_squared / 2;
    const double work = lost + std::abs(estimate.error_times_change - lost);
    const double diffusivity = std::max(fluid_.diffusivity(0.0), fluid_.diffusivity(1.0)) + stabilisation(1);
    const double least = estimate.change_squared / (trial.dt * diffusivity * highest_wavenumber_squared_);
    return work / std::max(trial.dt * trial.dissipation, least) / rate_tolerance_;
}

// Where no flow can take up the splitting flux J, diffusion must: grad mu is then wrong by J / M. So J^2 / M is the
// dissipation of the error in mu. It also bounds what a ringing wave dissipates, by diffusion or by flow.
//
// J does not vanish with one step, since it holds what the last ones left. The bound from linear theory does.
double Criteria::splitting(const Trial& trial) const {
    const StepReport& step = trial.step;
    if (!step.splitting || trial.dissipation == 0 || is_round_off(step.estimate)) return 0;
    const double diffusive = step.flow.diffusive_dissipation, viscous = trial.dissipation - diffusive;
    const double allowed =
        squared(control::splitting_error_viscous) * viscous + squared(control::splitting_error_diffusive) * diffusive;
    const double measured = std::sqrt(step.splitting->by_diffusion / allowed) / setup_.time.tolerance;

    const double k_squared = highest_wavenumber_squared_;
    const double fastest_rate = stabilisation(1) * k_squared * (2 + fluid_.epsilon_squared * k_squared);
    return std::min(measured, squared(trial.dt * fastest_rate) / rate_tolerance_);
}

// The three terms are the errors of the convex split, of BDF2 and of the splitting.
double Criteria::spinodal_growth(const Trial& trial) const {
    const SpinodalWave wave = fastest_wave(trial.step.estimate);
    const double error = squared(trial.dt) * wave.rate *
                         (wave.diffusivity * squared(wave.wavenumber) + wave.rate / 3 +
                          wave.rate * wave.stabilisation / wave.diffusivity);
    return error / (control::spinodal_rate_error * setup_.time.tolerance);
}

double Criteria::spinodal_stability(const Trial& trial) const {
    const SpinodalWave wave = fastest_wave(trial.step.estimate);
    return squared(trial.dt * wave.stabilisation * (wave.depth + control::spinodal_stability_offset) /
                   (control::spinodal_stability_limit * fluid_.epsilon_squared));
}

// A wave k grows at the rate k (speed - stiffness k^2). The drag slows it by the fraction (speed dt / (2 epsilon))^2.
double Criteria::rayleigh_taylor(const Trial& trial) const {
    using std::numbers::sqrt2;
    const double epsilon = setup_.model.epsilon;
    const double speed = sqrt2 * epsilon * trial.step.estimate.steepest_overhang * fluid_.mean_darcy;
    const double stiffness = sqrt2 / 3 * (setup_.model.gamma * fluid_.mean_darcy + epsilon * fluid_.diffusivity(1.0));
    if (speed <= stiffness * squared(lowest_wavenumber_)) return 0;
    return squared(speed * trial.dt / (2 * epsilon)) / rate_tolerance_;
}

// The dissipation of a stream dwarfs the drag on its front, so drag() cannot see it. The front's speed follows from the
// predictor error. A decaying wave has such an error too, but moves no front: so the speed is also bounded by the
// change for each area of interface.
double Criteria::front(const Trial& trial) const {
    const ErrorEstimate& estimate = trial.step.estimate;
    if (!is_driven(setup_.flow) || !estimate.extrapolates || is_round_off(estimate)) return 0;
    const double mean_crossing_squared = estimate.change_squared / trial.step.state.interface_energy();
    const double relative_error_squared = std::min(estimate.error_squared / estimate.change_squared,
                                                   control::front_crossing_factor * mean_crossing_squared);
    return control::front_error_factor * relative_error_squared / rate_tolerance_;
}

// A wave k grows at the rate M k^2 (depth - epsilon^2 k^2). There is none unless the mixture has room for it.
Criteria::SpinodalWave Criteria::fastest_wave(const ErrorEstimate& estimate) const {
    const double depth = estimate.deepest_quench;
    if (depth <= 0) return {};
    const double k = std::max(std::sqrt(depth / 2) / setup_.model.epsilon, lowest_wavenumber_);
    double half_wave_volume = 1;
    for (const double length : setup_.grid.size) half_wave_volume *= std::min(length, std::numbers::pi / k);
    if (estimate.unstable_volume < half_wave_volume / 2) return {};

    const double phi = std::sqrt((1 - depth) / 3), diffusivity = fluid_.diffusivity(phi);
    return {.depth = depth,
            .wavenumber = k,
            .rate = std::max(diffusivity * k * k * (depth - fluid_.epsilon_squared * k * k), 0.0),
            .diffusivity = diffusivity,
            .stabilisation = stabilisation(phi)};
}

/// The larger K of phi and -phi.
double Criteria::stabilisation(double phi) const {
    const auto at = [&](double value) { return squared(fluid_.carried(value)) * fluid_.darcy(value); };
    return fluid_.capillarity * std::max(at(phi), at(-phi));
}

/// Whether the step changed so little that a relative error means nothing.
bool Criteria::is_round_off(const ErrorEstimate& estimate) const {
    return estimate.change_squared <= volume_ * squared(least_change);
}

}  // namespace chhs
