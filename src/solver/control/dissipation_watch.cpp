#include "solver/control/dissipation_watch.hpp"

#include <algorithm>
#include <cmath>

#include "model/model.hpp"
#include "model/round_off.hpp"

namespace chhs {
namespace {

constexpr double large_ratio = 0.1;  ///< x is large above this
constexpr int lasting_steps = 5;

/// This many steps smooth out noise or a sharp edge, whatever their length.
constexpr int smoothing_steps = 3;

/// Fractions of the surface energy. A fluid at rest loses less than the first as its interfaces settle. It appears to
/// lose less than the second if they oscillate meanwhile.
constexpr double notable_loss = 0.02, notable_oscillating_loss = 0.2;

/// The factor by which each step reduces the remembered peak of the dissipation.
constexpr double peak_decay = 0.98;

double pressure_error_decay(const Case& setup) {
    return has_flow(setup) && !has_exact_pressure(setup) && !starts_balanced(setup)
               ? 1 - 1 / viscosity_ratio(setup.model)
               : 0;
}

}  // namespace

DissipationWatch::DissipationWatch(const Case& setup, const Diagnostics& start)
    : pressure_error_decay_(pressure_error_decay(setup)),
      least_energy_(least_energy(setup.grid)),
      largest_surface_energy_(start.surface_energy - start.wall_energy) {}

std::optional<DissipationRatios> DissipationWatch::lasting_error(const Diagnostics& step, const Health& health) {
    const double dissipation = health.dissipation;
    largest_surface_energy_ = std::max(largest_surface_energy_, step.surface_energy - step.wall_energy);
    if (step.step <= smoothing_steps) return std::nullopt;

    // Two transients are allowed for. A noisy or sharp start has x of about 1 / (2 n) at step n, whatever the step's
    // length. A lagged pressure that starts from zero adds to x until its error has decayed.
    const auto n = static_cast<double>(step.step);
    const double limit = large_ratio + 1 / n + 1.5 * std::pow(pressure_error_decay_, n);
    const double numerical = step.dt * step.numerical_dissipation, physical = step.dt * dissipation;
    const bool large =
        std::abs(numerical) > limit * physical && moved(physical, largest_surface_energy_, least_energy_);

    window_ = {window_.numerical + numerical, window_.physical + physical,
               window_.diffusive + step.dt * step.diffusive_dissipation, window_.large_steps + (large ? 1 : 0)};
    if (std::abs(window_.numerical) <= limit * window_.physical) window_ = {};
    const DissipationRatios ratios{window_.numerical / window_.physical, window_.diffusive / window_.physical};
    const double loss = (std::abs(window_.numerical) + window_.physical) / largest_surface_energy_;
    if (window_.large_steps >= lasting_steps &&
        loss > (ratios.shows_oscillations() ? notable_oscillating_loss : notable_loss)) {
        return ratios;
    }

    // A growing perturbation will matter, however faint it is. An oscillating one stays under its earlier peaks. Growth
    // in a steady state is ignored, since it is only an interface that creeps over the grid.
    const bool grows = large && !health.steady && numerical > 0 && dissipation > growth_.last;
    growth_.peak = std::max(peak_decay * growth_.peak, grows ? 0 : growth_.last);
    growth_.last = dissipation;
    growth_.steps = grows ? growth_.steps + 1 : 0;
    if (growth_.steps >= 2 * lasting_steps && dissipation > 4 * growth_.peak) {
        return DissipationRatios{numerical / physical, step.diffusive_dissipation / dissipation};
    }
    return std::nullopt;
}

}  // namespace chhs
