// How much of a study is done, and how long the rest will take. It is told the wall time, and reads no clock.
#pragma once

#include <cmath>
#include <map>
#include <vector>

#include "run/progress.hpp"

namespace chhs {

class Forecast {
public:
    struct Task {
        double from = 0, to = 0;  ///< the simulated times at which it starts and ends
        double work = 0;          ///< between those, in any unit that the tasks share
    };

    explicit Forecast(std::vector<Task> tasks);

    void start(std::size_t task, double wall);
    void reach(std::size_t task, double time, double wall);

    /// A task that has not `finished` is not used to predict the others.
    void end(std::size_t task, bool finished, double wall);

    [[nodiscard]] double share_done() const;

    /// Not finite until a task has moved.
    [[nodiscard]] double seconds_left(double wall) const;

private:
    struct Running {
        double started, time;
        Pace pace;
        double ends = NAN;  // the wall time, extrapolated from its own progress
    };

    /// Of the tasks that have finished or, if there are none, of those under way.
    [[nodiscard]] double seconds_per_work() const;

    std::vector<Task> tasks_;
    std::map<std::size_t, Running> running_;
    std::size_t waiting_;
    double all_work_ = 0, waiting_work_ = 0, ended_work_ = 0;
    double finished_work_ = 0, finished_seconds_ = 0;
};

}  // namespace chhs
