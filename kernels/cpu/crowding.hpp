// Avoids oversubscription. A step has many barriers, so one thread that shares its core with another program delays all
// the rest. Fewer threads are then faster, and give identical results.
#pragma once

namespace chhs::cpu {

/// Chooses the size of a team from how long its threads had to wait for a core. Times are in seconds.
class Crowding {
public:
    static constexpr double shortest_look = 0.05;

    /// The most threads to use, or 0 for no limit.
    [[nodiscard]] int limit() const { return limit_; }

    /// `team` threads waited for `waited` in all, during the last `elapsed`.
    void note(int team, double waited, double elapsed);

private:
    static constexpr double shortest_rest = 0.2, longest_rest = 6.4;

    int limit_ = 0;
    double rest_ = shortest_rest;  // for how long a limit holds before all the threads are tried again
    double rested_ = 0;
};

/// As many of `threads` as now have a core to themselves. Each calling thread keeps its own count.
int uncrowded(int threads);

}  // namespace chhs::cpu
