#include "solver/control/watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/model.hpp"

namespace chhs {
namespace {

constexpr double usual_tolerance = 1e-3;
constexpr double largest_phi = 1.3;
constexpr double largest_pressure_lag = 0.5;
constexpr double largest_front_drag = 0.1;

/// The share of the dissipation that ringing waves may hold. Up to there they change the pace by a few percent.
constexpr double harmless_ringing = 0.5;

constexpr std::string_view exact_pressure = R"(set solver.pressure = "exact")";

/// A rough start flows fast for a few steps, and a pressure that starts from zero needs some to catch up.
constexpr int settling_steps = 10;

double extreme_phi(const Diagnostics& state) { return std::max(-state.phi_min, state.phi_max); }

/// The steps are not to blame for what the first state holds.
double phi_limit(const Diagnostics& start) {
    return std::max(largest_phi, extreme_phi(start) * (start.step == 0 ? largest_phi : 1));
}

std::string shorter_steps(const Time& time) {
    if (is_adaptive(time))
        return fmt::format("set time.tolerance = {:g}", std::min(time.tolerance / 4, usual_tolerance));
    return fmt::format("set {}time.tolerance = 1e-3 for steps that adapt",
                       time.order == 1 ? "time.order = 2 and " : "");
}

/// Adaptive steps at the usual tolerance do not overshoot, but cells that are too wide for the flow do. It is fastest
/// where it converges on a drain or leaves a well.
std::string overshoot_advice(const Case& setup) {
    std::string advice = "use more cells";
    if (is_driven(setup.flow) && varies(setup.flow.drain)) advice += ", or a wider flow.drain";
    if (varies(setup.flow.injection)) advice += ", or a wider well";
    if (!is_adaptive(setup.time) || setup.time.tolerance > usual_tolerance)
        advice += ", or " + shorter_steps(setup.time);
    return advice;
}

std::string pace(double share) {
    if (share >= 1) return fmt::format("about {:.{}f} times too slowly", 1 + share, share < 9 ? 1 : 0);
    return fmt::format("about {:.0f}% too {}", 100 * std::abs(share), share > 0 ? "slowly" : "fast");
}

}  // namespace

Watch::Watch(const Case& setup, const Diagnostics& start)
    : shorter_steps_(shorter_steps(setup.time)),
      overshoot_advice_(overshoot_advice(setup)),
      // Without capillarity, the drag acts on the diffusion and not on the flow.
      what_moves_(setup.model.gamma == 0 && has_flow(setup) ? "diffusion works" : "the fluids evolve"),
      exact_pressure_(has_exact_pressure(setup)),
      pressure_can_lag_(!exact_pressure_ && viscosity_ratio(setup.model) > 1),
      should_gain_(varies(setup.flow.injection)),
      follows_(setup.amr.follow),
      phi_limit_(phi_limit(start)),
      clock_(setup, start) {}

std::vector<std::string> Watch::inspect(const Diagnostics& step, const Health& health,
                                        const std::vector<std::string>& given) {
    std::vector<std::string> warnings;
    const auto once = [&](std::string_view kind, const std::string& detail) {
        if (std::ranges::any_of(given, [&](const std::string& text) { return text.starts_with(kind); })) return;
        warnings.push_back(fmt::format("{} at step {} (t = {:.6g}): {}", kind, step.step, step.time, detail));
    };

    if (const auto distortion = clock_.lasting_distortion(step, health)) {
        const double share = distortion->numerical;
        if (!distortion->is_ringing()) {
            const bool lags = share < 0 && pressure_can_lag_;
            once(lags ? "the pressure lags" : "the steps are too long",
                 fmt::format("{} {}; {}", what_moves_, pace(share), lags ? exact_pressure : shorter_steps_));
        } else if (-share > harmless_ringing) {
            once("the steps are too long",
                 fmt::format("short waves ring, so that {:.0f}% of the dissipation has no effect; {}",
                             100 * std::min(-share, 1.0), shorter_steps_));
        }
    }
    if (health.front_drag > largest_front_drag && step.phi_min * step.phi_max < 0 && step.step > settling_steps) {
        once("the steps are too long",
             fmt::format("waves on the front grow {}, or worse; {}", pace(health.front_drag), shorter_steps_));
    }
    if (should_gain_ && step.gained_volume == 0) {
        once("nothing flows in", "flow.injection is 0 at the centre of every cell; make a well wider than a cell");
    }
    if (health.energy_rise > 0) {
        once("the energy rose", fmt::format("by {:.3g}, which the model forbids; {}", health.energy_rise,
                                            exact_pressure_ ? shorter_steps_ : "lower solver.tolerance"));
    }
    if (extreme_phi(step) > phi_limit_) {
        once("|phi| is above 1.3", fmt::format("it reached {:.3g}; {}", extreme_phi(step), overshoot_advice_));
    }

    if (health.courant > 1 && step.step > settling_steps) {
        once("the flow crosses more than a cell in a step",
             fmt::format("{:.3g} cells; {}", health.courant, shorter_steps_));
    }

    // In a fluid at rest, all of the velocity is error, and it moves nothing.
    const bool lags = pressure_can_lag_ && health.pressure_lag > largest_pressure_lag && step.step > settling_steps;
    crossed_while_lagging_ = lags ? crossed_while_lagging_ + health.courant : 0;
    if (crossed_while_lagging_ > 1) {
        once("the pressure lags",
             fmt::format("its correction is {:.0f}% of the velocity; {}", 100 * health.pressure_lag, exact_pressure));
    }

    if (health.unresolved) {
        once("an interface is in wide cells",
             follows_ ? "it outran the fine ones; " + shorter_steps_ : "widen amr.region, or set amr.follow = true");
    }
    if (health.coarse_medium) {
        once("the cells are too wide for the permeability or the sources",
             "the flow may be wrong; widen amr.region, lower amr.levels, or set amr.follow = true");
    }
    if (health.retried) once("the multigrid stalled", "a stronger cycle solved the step, at a higher cost");
    return warnings;
}

}  // namespace chhs
