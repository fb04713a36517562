// How far a run or a study has come: a bar on a terminal, and plain lines in a log.
#pragma once

#include <functional>
#include <string>

#include "run/stopwatch.hpp"

namespace chhs {

/// Extrapolates the wall time left from the recent progress only, since adaptive steps grow by orders of magnitude.
class Pace {
public:
    /// It was at `time` when a clock read `wall` seconds.
    Pace(double wall, double time, double end_time)
        : start_(wall), end_time_(end_time), older_{wall, time}, newer_(older_) {}

    /// Not finite until the run has moved.
    double seconds_left(double wall, double time);

private:
    struct Mark {
        double wall = 0, time = 0;
    };

    double start_, end_time_;
    Mark older_, newer_;
};

class Progress {
public:
    explicit Progress(double share_done);

    /// Asks for the `details` only when a line is due.
    void show(double share_done, double seconds_left, const std::function<std::string()>& details);

private:
    bool on_terminal_;
    double share_shown_;
    Stopwatch silence_;
};

}  // namespace chhs
