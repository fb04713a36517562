#include "solver/control/clock_watch.hpp"

#include <algorithm>
#include <cmath>

#include "model/model.hpp"
#include "model/round_off.hpp"

namespace chhs {
namespace {

constexpr double large_share = 0.1;
constexpr int lasting_steps = 5;

/// So many steps, however long, smooth out noise or a sharp edge.
constexpr int smoothing_steps = 3;

/// Shares of the surface energy: more than a fluid at rest loses as its interfaces settle, and more than they seem to
/// lose if they ring meanwhile.
constexpr double notable_loss = 0.02, notable_ringing = 0.2;

/// The share of a peak of the dissipation that is remembered after each step.
constexpr double peak_kept = 0.98;

double lag_kept(const Case& setup) {
    return has_flow(setup) && !has_exact_pressure(setup) && !starts_balanced(setup)
               ? 1 - 1 / viscosity_ratio(setup.model)
               : 0;
}

}  // namespace

ClockWatch::ClockWatch(const Case& setup, const Diagnostics& start)
    : lag_kept_(lag_kept(setup)),
      least_energy_(least_energy(setup.grid)),
      largest_surface_energy_(start.surface_energy - start.wall_energy) {}

std::optional<Distortion> ClockWatch::lasting_distortion(const Diagnostics& step, const Health& health) {
    const double dissipation = health.dissipation;
    largest_surface_energy_ = std::max(largest_surface_energy_, step.surface_energy - step.wall_energy);
    if (step.step <= smoothing_steps) return std::nullopt;

    // At step n, the decay of a rough start still has a share of about 1 / (2 n), at any length of the step. A pressure
    // that catches up from zero has one too.
    const auto n = static_cast<double>(step.step);
    const double limit = large_share + 1 / n + 1.5 * std::pow(lag_kept_, n);
    const double numerical = step.dt * step.numerical_dissipation, physical = step.dt * dissipation;
    const bool large =
        std::abs(numerical) > limit * physical && moved(physical, largest_surface_energy_, least_energy_);

    stretch_ = {stretch_.numerical + numerical, stretch_.physical + physical,
                stretch_.diffusive + step.dt * step.diffusive_dissipation, stretch_.large_steps + (large ? 1 : 0)};
    if (std::abs(stretch_.numerical) <= limit * stretch_.physical) stretch_ = {};
    const Distortion distortion{stretch_.numerical / stretch_.physical, stretch_.diffusive / stretch_.physical};
    const double loss = (std::abs(stretch_.numerical) + stretch_.physical) / largest_surface_energy_;
    if (stretch_.large_steps >= lasting_steps && loss > (distortion.is_ringing() ? notable_ringing : notable_loss)) {
        return distortion;
    }

    // A perturbation that grows will matter, however faint it is. One that swings stays under its earlier peaks. In
    // a steady state, what grows is an interface's creep over the grid.
    const bool grows = large && !health.steady && numerical > 0 && dissipation > growth_.last;
    growth_.peak = std::max(peak_kept * growth_.peak, grows ? 0 : growth_.last);
    growth_.last = dissipation;
    growth_.steps = grows ? growth_.steps + 1 : 0;
    if (growth_.steps >= 2 * lasting_steps && dissipation > 4 * growth_.peak) {
        return Distortion{numerical / physical, step.diffusive_dissipation / dissipation};
    }
    return std::nullopt;
}

}  // namespace chhs
