// An error in phi says nothing of a perturbation that is fainter than the tolerance, of a small event in a large box,
// or of the velocity. So the criteria measure three things:
//
//  - An absolute error: predictor() and courant().
//  - An error relative to what the step dissipates or changes, at any amplitude: drag(), splitting() and front().
//  - The error that linear theory predicts for waves too faint to see: the spinodal ones and rayleigh_taylor().
//
// M = m / Pe is the diffusivity. K = (gamma / epsilon) c^2 w is the capillary diffusivity, with which stage 1
// stabilises the flow. S is the stabilisation of the convex split. The table of the criteria is at the end.
#include "solver/control/criteria.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "grid/geometry.hpp"
#include "model/model.hpp"
#include "model/round_off.hpp"
#include "solver/control/constants.hpp"

namespace chhs {
namespace {
namespace criteria {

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

/// K
double capillary_diffusivity(const Fluid& fluid, double phi) {
    return fluid.capillarity * (squared(fluid.advected(phi)) * fluid.darcy(phi));
}

/// The larger K of the two phases.
double bulk_capillary_diffusivity(const Problem& problem) {
    return problem.mixture.largest_in_wells([&](double phi) { return capillary_diffusivity(problem.fluid, phi); });
}

/// The larger M of the two phases.
double bulk_diffusivity(const Problem& problem) {
    return problem.mixture.largest_in_wells([&](double phi) { return problem.fluid.diffusivity(phi); });
}

/// Whether the step changed so little that a relative error means nothing.
bool is_round_off(const Problem& problem, const ErrorEstimate& estimate) {
    return estimate.change_squared <= problem.volume * squared(least_change);
}

struct SpinodalWave {
    double depth = 0;  ///< -f''
    double wavenumber = 0, rate = 0;
    double diffusivity = 1, capillary_diffusivity = 0;
};

/// The fastest wave of a uniform mixture, if the mixture has room for it. A wave k grows at the rate
/// M k^2 (depth - epsilon^2 k^2).
SpinodalWave fastest_wave(const Problem& problem, const ErrorEstimate& estimate) {
    const double depth = estimate.deepest_quench;
    if (depth <= 0) return {};
    const double k = std::max(std::sqrt(depth / 2) / problem.setup.model.epsilon, problem.lowest_wavenumber);
    double half_wave_volume = 1;
    for (const double length : problem.setup.grid.size) half_wave_volume *= std::min(length, std::numbers::pi / k);
    if (estimate.unstable_volume < half_wave_volume / 2) return {};

    // The depth does not tell on which side of the spinodal's centre the mixture lies. So K is the larger of the two.
    const Fluid& fluid = problem.fluid;
    const double phi = problem.mixture.phi_at_second_derivative(-depth);
    const double mirrored = 2 * problem.mixture.spinodal_centre() - phi;
    const double diffusivity = fluid.diffusivity(phi);
    return {
        .depth = depth,
        .wavenumber = k,
        .rate = std::max(diffusivity * k * k * (depth - fluid.epsilon_squared * k * k), 0.0),
        .diffusivity = diffusivity,
        .capillary_diffusivity = std::max(capillary_diffusivity(fluid, phi), capillary_diffusivity(fluid, mirrored))};
}

/// The RMS distance of phi from its prediction.
double predictor(const Problem& problem, const Trial& trial) {
    return std::sqrt(trial.step.estimate.error_squared / problem.volume) / problem.setup.time.tolerance;
}

/// The most cells that the flow crosses.
double courant(const Problem& problem, const Trial& trial) {
    const double limit = is_driven(problem.setup.flow) ? control::driven_courant : control::capillary_courant;
    return squared(trial.dt * trial.step.flow.courant_rate / limit);
}

/// A driven flow dissipates all along its path, but a wave k on its front meets only the resistance within 1 / k of it.
/// This is the part of the viscous dissipation that lies there, for a wave as long as the box is wide. The speed U of a
/// front of area A follows from the change: the integral of (d phi / dt)^2 is U^2 A tension / epsilon.
double dissipation_near_front(const Problem& problem, const Trial& trial, double viscous) {
    const std::vector<double>& size = problem.setup.grid.size;
    const double k = 2 * std::numbers::pi / *std::max_element(size.begin(), size.end() - 1);
    const double speed_squared_area = trial.step.estimate.change_squared / squared(trial.dt) *
                                      problem.setup.model.epsilon / problem.mixture.tension();
    const double near = speed_squared_area * 2 * problem.fluid.mean_resistivity / (k * problem.fluid.capillarity);
    return std::min(std::max(near, control::least_front_dissipation * viscous), viscous);
}

/// The error in mu, and so in the velocity, from solving for phi and the pressure in turn.
///
/// Where no flow can cancel the splitting flux J, diffusion must. Then grad mu is wrong by J / M, and this error
/// dissipates J^2 / M. That also bounds what a grid-scale oscillation dissipates, by diffusion or by flow.
///
/// J holds what earlier steps left, so it does not vanish with dt. The bound from linear theory does.
double splitting(const Problem& problem, const Trial& trial) {
    const StepReport& step = trial.step;
    if (!step.splitting || trial.dissipation == 0 || is_round_off(problem, step.estimate)) return 0;
    const double diffusive = step.flow.diffusive_dissipation;
    double viscous = trial.dissipation - diffusive;
    if (is_driven(problem.setup.flow)) viscous = dissipation_near_front(problem, trial, viscous);
    const double allowed =
        squared(control::splitting_error_viscous) * viscous + squared(control::splitting_error_diffusive) * diffusive;
    const double measured = std::sqrt(step.splitting->by_diffusion / allowed) / problem.setup.time.tolerance;

    const Mixture& mixture = problem.mixture;
    const double curvature = mixture.largest_in_wells([&](double phi) { return mixture.second_derivative(phi); });
    const double k_squared = problem.highest_wavenumber_squared;
    const double fastest_rate =
        bulk_capillary_diffusivity(problem) * k_squared * (curvature + problem.fluid.epsilon_squared * k_squared);
    return std::min(measured, squared(trial.dt * fastest_rate) / problem.rate_tolerance);
}

/// The part of its limit that the drag may use. Pressure can balance nearly all of the capillary force, as around a
/// drop at rest. The flow that is left is then a small difference, and magnifies the error of the convex split in mu.
double weak_flow_allowance(const Problem& problem, const StepReport& step) {
    if (!step.splitting || step.splitting->by_diffusion == 0) return 1;
    const SplittingMeasures& flux = *step.splitting;
    const double unbalanced = step.flow.diffusive_dissipation * flux.by_diffusion / flux.by_flow;  // K / M times it
    const double viscous = flux.viscous_dissipation / problem.fluid.capillarity;
    if (viscous >= control::weak_flow * unbalanced) return 1;
    return std::max(std::sqrt(viscous / (control::weak_flow * unbalanced)), control::least_drag_allowance);
}

/// The fraction by which the convex split slows the run.
///
/// The split adds S times the predictor error to mu, which does work over the step's change. One part of that work is
/// always lost: S times half the square of the error. The rest has either sign, and must not cancel that part.
///
/// The work is compared with the dissipation. But a source can change phi while nothing is dissipated yet. So the
/// dissipation is taken as at least what the diffusion of the shortest wave would need to make the same change.
double drag(const Problem& problem, const Trial& trial) {
    const ErrorEstimate& estimate = trial.step.estimate;
    if (is_round_off(problem, estimate)) return 0;
    const double lost = estimate.error_squared / 2;
    const double work = problem.mixture.stabilisation() * (lost + std::abs(estimate.error_times_change - lost));
    const double diffusivity =
        std::max(problem.fluid.diffusivity(0.0), bulk_diffusivity(problem)) + bulk_capillary_diffusivity(problem);
    const double least = estimate.change_squared / (trial.dt * diffusivity * problem.highest_wavenumber_squared);
    return work / std::max(trial.dt * trial.dissipation, least) /
           (problem.rate_tolerance * weak_flow_allowance(problem, trial.step));
}

/// The error in the growth rate of the fastest wave of an unstable mixture, however faint that wave still is.
double spinodal_growth(const Problem& problem, const Trial& trial) {
    const SpinodalWave wave = fastest_wave(problem, trial.step.estimate);
    const double of_convex_split = problem.mixture.stabilisation() * wave.diffusivity * squared(wave.wavenumber);
    const double of_bdf2 = wave.rate / 3;
    const double of_splitting = wave.rate * wave.capillary_diffusivity / wave.diffusivity;
    const double error = squared(trial.dt) * wave.rate * (of_convex_split + of_bdf2 + of_splitting);
    return error / (control::spinodal_rate_error * problem.setup.time.tolerance);
}

/// The step over the longest that is stable in such a mixture, at any tolerance.
double spinodal_stability(const Problem& problem, const Trial& trial) {
    const SpinodalWave wave = fastest_wave(problem, trial.step.estimate);
    const double offset = control::spinodal_stability_offset * problem.mixture.stabilisation();
    return squared(trial.dt * wave.capillary_diffusivity * (wave.depth + offset) /
                   (control::spinodal_stability_limit * problem.fluid.epsilon_squared));
}

/// The error in the growth rate of waves where the heavy fluid lies over the light one.
///
/// A wave k grows at the rate k (speed - stiffness k^2). The drag slows it by the fraction (speed dt / (2 width))^2.
double rayleigh_taylor(const Problem& problem, const Trial& trial) {
    const Model& model = problem.setup.model;
    const Mixture& mixture = problem.mixture;
    const double width = mixture.interface_width(), darcy = problem.fluid.mean_darcy;
    const double speed = std::numbers::sqrt2 * width * trial.step.estimate.unstable_stratification * darcy;
    const double by_diffusion = model.epsilon * bulk_diffusivity(problem) / squared(mixture.amplitude());
    const double stiffness = mixture.tension() / 2 * (model.gamma * darcy + by_diffusion);
    if (speed <= stiffness * squared(problem.lowest_wavenumber)) return 0;
    return squared(speed * trial.dt / (2 * width)) / problem.rate_tolerance;
}

/// The error in the growth rate of waves on a driven front.
///
/// A driven flow dissipates far more than the drag on its front, so drag() cannot detect this error. It follows from
/// the front's speed, which the predictor error gives. A decaying wave has a predictor error too, but moves no front.
/// So the speed is also bounded by the change of phi per area of interface.
double front(const Problem& problem, const Trial& trial) {
    const ErrorEstimate& estimate = trial.step.estimate;
    if (!is_driven(problem.setup.flow) || !estimate.extrapolates || is_round_off(problem, estimate)) return 0;
    const double widths_moved_squared =
        estimate.change_squared / trial.step.state.interface_energy() / squared(problem.mixture.width());
    const double relative_error_squared = std::min(estimate.error_squared / estimate.change_squared,
                                                   control::front_crossing_factor * widths_moved_squared);
    return control::front_error_factor * relative_error_squared / problem.rate_tolerance;
}

using Kind = Criterion::Kind;
constexpr bool relaxed_if_steady = true, never_relaxed = false;

constexpr auto table = std::to_array<Criterion>({
    {StepLimit::predictor, Kind::absolute, never_relaxed, predictor},
    {StepLimit::courant, Kind::absolute, never_relaxed, courant},
    {StepLimit::splitting, Kind::lagging, relaxed_if_steady, splitting},
    {StepLimit::drag, Kind::rate, relaxed_if_steady, drag},
    {StepLimit::spinodal_growth, Kind::rate, never_relaxed, spinodal_growth},
    {StepLimit::spinodal_stability, Kind::rate, never_relaxed, spinodal_stability},
    {StepLimit::rayleigh_taylor, Kind::rate, never_relaxed, rayleigh_taylor},
    {StepLimit::front, Kind::rate, never_relaxed, front},
});

}  // namespace criteria
}  // namespace

Problem::Problem(const Case& given)
    : setup(given),
      fluid(make_fluid(given)),
      mixture(given.model),
      volume(box_volume(given.grid)),
      lowest_wavenumber(criteria::lowest_wavenumber(given.grid)),
      highest_wavenumber_squared(criteria::highest_wavenumber_squared(given.grid)),
      rate_tolerance(control::rate_error * given.time.tolerance) {}

std::span<const Criterion> step_criteria() { return criteria::table; }

}  // namespace chhs
