// The constants of the step control. "Derived" ones follow from the scheme. "Fitted" ones were chosen on the cases of
// tests/solver/control and docs/validation.md. `tol` is time.tolerance.
#pragma once

namespace chhs::control {

// From one attempt to the next.

inline constexpr double largest_growth = 2;    ///< Derived: variable-step BDF2 is zero-stable below 1 + sqrt(2).
inline constexpr double largest_cut = 0.2;     ///< Fitted: the usual value.
inline constexpr double safety = 0.9;          ///< Fitted: the usual value.
inline constexpr int most_solves = 60;         ///< Fitted: with the largest cut, these shrink a step by 1e42.
inline constexpr double landing_steps = 20;    ///< Fitted: this many steps before an output time are made equal.
inline constexpr double landing_slack = 1e-9;  ///< Derived: a step that misses a time by round-off lands on it.

// The Courant number.

inline constexpr double capillary_courant = 1;  ///< Derived: the stencil reaches one cell.
inline constexpr double driven_courant = 0.5;   ///< Fitted: sources are explicit, and overshoot sooner.

// Rates.

inline constexpr double rate_error = 15;  ///< Fitted: the relative error of a rate, over tol.
inline constexpr double rate_slack = 3;   ///< Fitted: such errors build up over many steps, so one step may exceed it.

/// Fitted to round drops at rest. A flow is weak if it dissipates less than this fraction of what the whole capillary
/// force would. The drag's limit then falls as the root of the dissipation, to the second fraction at least.
inline constexpr double weak_flow = 0.01, least_drag_allowance = 0.1;

/// Fitted: the relative error of the rate of a spinodal wave, over tol. The wave grows for many e-folds, and the
/// viscous dissipation goes as the 4th power of its amplitude.
inline constexpr double spinodal_rate_error = 7.5;

/// Fitted to the roots of the step's recurrence in a uniform mixture. They leave the unit circle near
/// dt K (depth + offset S) / epsilon^2 = limit.
inline constexpr double spinodal_stability_limit = 1.8, spinodal_stability_offset = 0.05;

/// Fitted: the relative error in the growth rate of a wave on a moving front, over (predictor error / change)^2.
inline constexpr double front_error_factor = 7.5;

/// Fitted: a front that moves s widths in a step has (predictor error / change)^2 = 0.4 s^2. Its fastest part is taken
/// to have ten times the mean s^2.
inline constexpr double front_crossing_factor = 4;

// The splitting error.

/// Fitted: the root of what the splitting flux may dissipate, relative to the viscous dissipation and to the diffusive
/// one, over tol. The second keeps a flow right whose dissipation is 1e-4 of the whole.
inline constexpr double splitting_error_viscous = 120, splitting_error_diffusive = 10;

/// Fitted: the least fraction of a driven flow's viscous dissipation that counts. A front at rest would count none.
inline constexpr double least_front_dissipation = 0.02;

/// Fitted: how fast the steps follow the splitting error, in units of sqrt(tol M / K) a step.
inline constexpr double splitting_growth_gain = 30, splitting_cut_gain = 60;

// A steady state.

/// Fitted: the fraction of the surface energy, over tol, that a steady run dissipates in a time as long as itself. It
/// lies above the energy with which the grid pins an interface.
inline constexpr double steady_energy = 0.01;

/// Fitted: a steady run's (dt / t)^2, over tol. It follows a faint wave for its first five e-folds.
inline constexpr double steady_step = 0.03;

// A stalled run.

inline constexpr int stalled_steps = 1000;      ///< Fitted: the length of the windows that are judged.
inline constexpr double stalled_change = 1e-6;  ///< Fitted: the sum of the RMS changes of phi in one.
inline constexpr double stalled_growth = 1.1;   ///< Fitted: of the step, and of its change, from first to last.
inline constexpr double hopeless_steps = 1e8;   ///< Fitted: their rows of series.csv would take 30 GB.

}  // namespace chhs::control
