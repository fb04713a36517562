#include "solver/control/stall_detector.hpp"

#include <fmt/format.h>

#include <utility>

#include "model/round_off.hpp"
#include "solver/control/constants.hpp"

namespace chhs {

void StallDetector::add(Proposal step, double change, double time_left) {
    if (window_.steps == 0) window_ = {.first_dt = step.dt, .first_change = change};
    window_.time += step.dt;
    window_.change += change;
    if (++window_.steps < control::stalled_steps) return;

    const Window window = std::exchange(window_, {});
    const double steps_left = time_left / window.time * window.steps;
    const bool speeds_up = step.dt > control::stalled_growth * window.first_dt ||
                           change > control::stalled_growth * window.first_change + least_change;
    if (speeds_up || window.change > control::stalled_change || steps_left < control::hopeless_steps) return;
    failure_ = fmt::format(
        "the run makes no headway: the last {} steps changed phi by only {:.1e}, and the next output time is {:.1e} "
        "such steps away; their length is set by {}; lower time.end",
        window.steps, window.change, steps_left, describe(step.limit));
}

}  // namespace chhs
