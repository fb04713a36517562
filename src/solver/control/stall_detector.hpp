// Finds an adaptive run that would never end: its steps stay short, though nothing happens.
#pragma once

#include <optional>
#include <string>

#include "solver/control/step_control.hpp"

namespace chhs {

class StallDetector {
public:
    /// Follows a step that was kept. `change` is the RMS change of phi, and `time_left` the time to the next output.
    void add(Proposal step, double change, double time_left);

    /// Why the run must stop, if it must.
    [[nodiscard]] const std::optional<std::string>& failure() const { return failure_; }

private:
    struct Window {
        int steps = 0;
        double first_dt = 0, first_change = 0;
        double time = 0, change = 0;  // in all
    };

    Window window_;
    std::optional<std::string> failure_;
};

}  // namespace chhs
