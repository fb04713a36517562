#include "kernels/cpu/crowding.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <fstream>
#include <utility>

namespace chhs::cpu {
namespace {

/// This thread's time in the run queue, waiting for a core, since the last call. It is 0 if Linux does not report it.
double time_waited() {
    thread_local double before = 0;
    double running = 0, waiting = 0;
    std::ifstream("/proc/thread-self/schedstat") >> running >> waiting;
    return 1e-9 * (waiting - std::exchange(before, waiting));
}

double time_waited_by(int team) {
    double total = 0;
#pragma omp parallel num_threads(team) reduction(+ : total)
    total += time_waited();
    return total;
}

}  // namespace

// A thread that shares its core with another program waits half of the time, so 2 waited / elapsed counts such cores.
void Crowding::note(int team, double waited, double elapsed) {
    const int lost = static_cast<int>(std::lround(2 * waited / elapsed - 0.1));
    if (lost > 0 && team > 1) {
        if (limit_ == 0) rest_ = std::min(2 * rest_, longest_rest);
        limit_ = std::max(team - lost, (team + 1) / 2);
        rested_ = 0;
    } else if (limit_ == 0) {
        rest_ = std::max(rest_ / 2, shortest_rest / 2);
    } else if ((rested_ += elapsed) > rest_) {
        limit_ = 0;
    }
}

int uncrowded(int threads) {
    if (threads == 1) return 1;
    using Clock = std::chrono::steady_clock;
    thread_local Crowding crowding;
    thread_local Clock::time_point since;
    thread_local int team = 0;  // the largest since then

    const std::chrono::duration<double> elapsed = Clock::now() - since;
    if (elapsed.count() > Crowding::shortest_look) {
        const double waited = time_waited_by(std::max(team, 1));
        if (team > 0) crowding.note(std::exchange(team, 0), waited, elapsed.count());
        since = Clock::now();
    }
    const int allowed = crowding.limit() == 0 ? threads : std::min(threads, crowding.limit());
    team = std::max(team, allowed);
    return allowed;
}

}  // namespace chhs::cpu
