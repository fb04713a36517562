#include "output/schedule.hpp"

#include <algorithm>
#include <cmath>

namespace chhs {
namespace {

/// The first of the times `at(n)` after `time`, given the real `n` at which `at` equals it.
template <class At>
double first_after(double time, double n, const At& at) {
    const double candidate = at(std::floor(n));
    const double next = candidate > time ? candidate : at(std::floor(n) + 1);
    return next > time ? next : std::max(at(std::floor(n) + 2), time);
}

}  // namespace

Schedule::Schedule(const Case& setup) : time_(setup.time), output_(setup.output) { std::ranges::sort(output_.times); }

/// Output times up to this one count as reached at `time`: 3 * 0.1 and 30 * 0.01 differ by rounding alone.
double Schedule::reach(double time) const { return time * (1 + 1e-12) + (time_.tolerance > 0 ? 0 : 1e-6 * time_.step); }

double Schedule::next_output(double time) const {
    const double reached = reach(time);
    double next = time_.end;
    if (output_.every > 0) {
        next = first_after(reached, reached / output_.every, [&](double n) { return n * output_.every; });
    } else if (output_.per_decade > 0) {
        // The times 10^(n / per_decade), from the size of the first step on.
        const double from = std::max(reached, time_.step * (1 - 1e-12));
        next = first_after(from, output_.per_decade * std::log10(from),
                           [&](double n) { return std::pow(10.0, n / output_.per_decade); });
    } else if (const auto listed = std::ranges::upper_bound(output_.times, reached); listed != output_.times.end()) {
        next = *listed;
    }
    return reach(next) >= time_.end ? time_.end : next;
}

double Schedule::step_limit(double time) const { return time_.tolerance > 0 ? next_output(time) : time_.end; }

bool Schedule::frame_due(double before, double after) const {
    const double next = next_output(before);
    return after >= time_.end || (next < time_.end && next <= reach(after));
}

double Schedule::frame_count() const {
    double later =
        1.0 + std::ranges::count_if(output_.times, [&](double time) { return time > 0 && time < time_.end; });
    if (output_.every > 0) later = std::ceil(time_.end / reach(output_.every));
    if (output_.per_decade > 0) later = 1 + std::ceil(output_.per_decade * std::log10(time_.end / time_.step));
    if (time_.tolerance == 0) later = std::min(later, std::ceil(time_.end / time_.step));
    return 1 + std::max(later, 1.0);
}

}  // namespace chhs
