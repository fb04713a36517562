#include "run/watch.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace chhs {
namespace {

constexpr double largest_phi = 1.3;
constexpr double largest_pressure_lag = 0.5;

/// A pressure that starts from zero needs a few steps to catch up, whatever the case.
constexpr int lagging_steps_allowed = 10;

}  // namespace

std::vector<std::string> Watch::inspect(const Diagnostics& step, const Health& health,
                                        const std::vector<std::string>& given) {
    std::vector<std::string> warnings;
    const auto once = [&](std::string_view kind, const std::string& detail) {
        if (std::ranges::any_of(given, [&](const std::string& text) { return text.starts_with(kind); })) return;
        warnings.push_back(fmt::format("{} at step {} (t = {:.6g}): {}", kind, step.step, step.time, detail));
    };
    if (health.energy_rise > 0) {
        once("the energy rose",
             fmt::format("by {:.3g}, which the scheme forbids; lower solver.tolerance", health.energy_rise));
    }
    if (const double extreme = std::max(-step.phi_min, step.phi_max); extreme > largest_phi) {
        once("|phi| is above 1.3", fmt::format("it reached {:.3g}; take shorter steps or use more cells", extreme));
    }
    if (health.courant > 1) {
        once("the flow crosses more than a cell in a step",
             fmt::format("{:.3g} cells; take shorter steps for an accurate flow", health.courant));
    }
    lagging_steps_ = health.pressure_lag > largest_pressure_lag ? lagging_steps_ + 1 : 0;
    if (lagging_steps_ > lagging_steps_allowed) {
        once("the pressure lags",
             fmt::format("its correction is {:.0f}% of the velocity; take shorter steps", 100 * health.pressure_lag));
    }
    if (health.retried) once("the multigrid stalled", "a stronger cycle solved the step, at a higher cost");
    return warnings;
}

}  // namespace chhs
