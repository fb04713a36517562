// How far a run has come: a bar on a terminal, and plain lines in a log.
#pragma once

#include "chhs/simulation.hpp"
#include "run/stopwatch.hpp"

namespace chhs {

class Progress {
public:
    Progress(double start_time, double end_time);

    void update(const Diagnostics& now);

private:
    struct Mark {
        double wall = 0, time = 0;
    };

    [[nodiscard]] double seconds_left(Mark now);

    double end_time_;
    bool on_terminal_;
    Stopwatch clock_;
    Mark shown_, older_, newer_;
};

}  // namespace chhs
