// The signs of trouble that a run looks for after every step.
#pragma once

#include <string>
#include <vector>

#include "solver/control/clock_watch.hpp"
#include "solver/solver.hpp"

namespace chhs {

class Watch {
public:
    /// `start` describes the state that the run starts or resumes from.
    Watch(const Case& setup, const Diagnostics& start);

    /// The warnings that this step earns, without those of a kind that is among the ones `given`.
    std::vector<std::string> inspect(const Diagnostics& step, const Health& health,
                                     const std::vector<std::string>& given);

private:
    std::string shorter_steps_;  // how to ask for them in this case
    std::string overshoot_advice_;
    std::string_view what_moves_;
    bool exact_pressure_, pressure_can_lag_;
    bool should_gain_;  // by a well that a formula gives
    bool follows_;      // whether a refined grid follows the interfaces
    double phi_limit_;
    ClockWatch clock_;
    double crossed_while_lagging_ = 0;  // cells
};

}  // namespace chhs
