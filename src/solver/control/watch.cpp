#include "solver/control/watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/model.hpp"

namespace chhs {
namespace {

constexpr double usual_tolerance = 1e-3;
constexpr double largest_pressure_lag = 0.5;
constexpr double largest_front_drag = 0.1;

/// Up to this fraction of the dissipation, grid-scale oscillations change the run's speed by only a few percent.
constexpr double harmless_oscillations = 0.5;

constexpr std::string_view exact_pressure_advice = R"(set solver.pressure = "exact")";

/// A noisy start flows fast for a few steps. A pressure that starts from zero also needs a few to converge.
constexpr int settling_steps = 10;

/// An overshoot that the first state already has is not due to the steps.
double phi_limit(const Mixture& mixture, const Diagnostics& start) {
    const double extreme = mixture.extreme(start.phi_min, start.phi_max);
    return std::max(largest_usual_phi, extreme * (start.step == 0 ? largest_usual_phi : 1));
}

std::string shorter_steps(const Time& time) {
    if (is_adaptive(time))
        return fmt::format("set time.tolerance = {:g}", std::min(time.tolerance / 4, usual_tolerance));
    return fmt::format("set {}time.tolerance = 1e-3 for steps that adapt",
                       time.order == 1 ? "time.order = 2 and " : "");
}

/// With adaptive steps at the usual tolerance, an overshoot comes from cells that are too wide for the flow. The flow
/// is fastest at a drain or a well.
std::string overshoot_advice(const Case& setup) {
    std::string advice = "use more cells";
    if (is_driven(setup.flow) && varies(setup.flow.drain)) advice += ", or a wider flow.drain";
    if (varies(setup.flow.injection)) advice += ", or a wider well";
    if (!is_adaptive(setup.time) || setup.time.tolerance > usual_tolerance)
        advice += ", or " + shorter_steps(setup.time);
    return advice;
}

/// Of a run that is 1 + drag times too slow.
std::string speed_error_text(double drag) {
    if (drag >= 1) return fmt::format("about {:.{}f} times too slowly", 1 + drag, drag < 9 ? 1 : 0);
    return fmt::format("about {:.0f}% too {}", 100 * std::abs(drag), drag > 0 ? "slowly" : "fast");
}

}  // namespace

Watch::Watch(const Case& setup, const Diagnostics& start, const std::vector<std::string>& earlier)
    : mixture_(setup.model),
      shorter_steps_(shorter_steps(setup.time)),
      overshoot_advice_(overshoot_advice(setup)),
      // Without capillarity, the drag acts on the diffusion and not on the flow.
      what_evolves_(setup.model.gamma == 0 && has_flow(setup) ? "diffusion works" : "the fluids evolve"),
      exact_pressure_(has_exact_pressure(setup)),
      pressure_can_lag_(!exact_pressure_ && viscosity_ratio(setup.model) > 1),
      injects_by_formula_(varies(setup.flow.injection)),
      mesh_follows_(setup.amr.follow),
      phi_limit_(phi_limit(mixture_, start)),
      dissipation_(setup, start) {
    for (const std::string& text : earlier) {
        if (const auto kind = warning_kind(text)) given_.insert(*kind);
    }
}

std::optional<Watch::Finding> Watch::diagnose(const DissipationRatios& ratios) const {
    const double drag = ratios.numerical;
    if (ratios.shows_oscillations()) {
        if (-drag <= harmless_oscillations) return std::nullopt;
        return Finding{WarningKind::oscillations, fmt::format("so that {:.0f}% of the dissipation has no effect; {}",
                                                              100 * std::min(-drag, 1.0), shorter_steps_)};
    }
    const bool lags = drag < 0 && pressure_can_lag_;
    return Finding{
        lags ? WarningKind::pressure_lag : WarningKind::drag,
        fmt::format("{} {}; {}", what_evolves_, speed_error_text(drag), lags ? exact_pressure_advice : shorter_steps_)};
}

std::vector<std::string> Watch::inspect(const Diagnostics& step, const Health& health) {
    std::vector<std::string> warnings;
    const auto once = [&](WarningKind kind, std::string_view detail) {
        if (given_.insert(kind).second) warnings.push_back(warning_text(kind, step, detail));
    };
    const bool settled = step.step > settling_steps;

    if (const auto ratios = dissipation_.lasting_error(step, health)) {
        if (const auto finding = diagnose(*ratios)) once(finding->kind, finding->detail);
    }
    const bool has_front = mixture_.normalised(step.phi_min) * mixture_.normalised(step.phi_max) < 0;
    if (health.front_drag > largest_front_drag && has_front && settled) {
        once(WarningKind::front_drag,
             fmt::format("{}, or worse; {}", speed_error_text(health.front_drag), shorter_steps_));
    }
    if (injects_by_formula_ && step.gained_volume == 0) {
        once(WarningKind::no_injection,
             "flow.injection is 0 at the centre of every cell; make a well wider than a cell");
    }
    if (health.energy_rise > 0) {
        once(WarningKind::energy_rise, fmt::format("by {:.3g}, which the model forbids; {}", health.energy_rise,
                                                   exact_pressure_ ? shorter_steps_ : "lower solver.tolerance"));
    }
    if (const double extreme = mixture_.extreme(step.phi_min, step.phi_max); extreme > phi_limit_) {
        once(WarningKind::overshoot, fmt::format("it reached {:.3g}; {}", extreme, overshoot_advice_));
    }
    if (health.courant > 1 && settled) {
        once(WarningKind::courant, fmt::format("{:.3g} cells; {}", health.courant, shorter_steps_));
    }

    // In a fluid at rest, all of the velocity is error. So a lag counts only once the flow has crossed a cell.
    const bool lags = pressure_can_lag_ && health.pressure_lag > largest_pressure_lag && settled;
    cells_crossed_while_lagging_ = lags ? cells_crossed_while_lagging_ + health.courant : 0;
    if (cells_crossed_while_lagging_ > 1) {
        once(WarningKind::pressure_correction,
             fmt::format("{:.0f}% of the velocity; {}", 100 * health.pressure_lag, exact_pressure_advice));
    }

    if (health.unresolved) {
        once(WarningKind::unresolved_interface, mesh_follows_ ? "it outran the fine ones; " + shorter_steps_
                                                              : "widen amr.region, or set amr.follow = true");
    }
    if (health.coarse_medium) {
        once(WarningKind::unresolved_medium,
             "the flow may be wrong; widen amr.region, lower amr.levels, or set amr.follow = true");
    }
    if (health.retried) once(WarningKind::multigrid_stall, "a stronger cycle solved the step, at a higher cost");
    return warnings;
}

}  // namespace chhs
