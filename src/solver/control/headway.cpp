#include "solver/control/headway.hpp"

#include <fmt/format.h>

#include <utility>

#include "model/round_off.hpp"
#include "solver/control/constants.hpp"

namespace chhs {

void Headway::add(Proposal step, double change, double time_left) {
    if (stretch_.steps == 0) stretch_ = {.first_dt = step.dt, .first_change = change};
    stretch_.time += step.dt;
    stretch_.change += change;
    if (++stretch_.steps < control::stalled_steps) return;

    const Stretch stretch = std::exchange(stretch_, {});
    const double steps_left = time_left / stretch.time * stretch.steps;
    const bool speeds_up = step.dt > control::stalled_growth * stretch.first_dt ||
                           change > control::stalled_growth * stretch.first_change + least_change;
    if (speeds_up || stretch.change > control::stalled_change || steps_left < control::hopeless_steps) return;
    failure_ = fmt::format(
        "the run makes no headway: the last {} steps changed phi by only {:.1e}, and the next output time is {:.1e} "
        "such steps away; their length is set by {}; lower time.end",
        stretch.steps, stretch.change, steps_left, describe(step.limit));
}

}  // namespace chhs
