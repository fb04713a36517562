#include "study/forecast.hpp"

#include <algorithm>

namespace chhs {

Forecast::Forecast(std::vector<Task> tasks) : tasks_(std::move(tasks)), waiting_(tasks_.size()) {
    for (const Task& task : tasks_) all_work_ += task.work;
    waiting_work_ = all_work_;
}

void Forecast::start(std::size_t task, double wall) {
    const Task& plan = tasks_[task];
    running_.emplace(task, Running{.started = wall, .time = plan.from, .pace = Pace(wall, plan.from, plan.to)});
    waiting_ -= 1;
    waiting_work_ -= plan.work;
}

void Forecast::reach(std::size_t task, double time, double wall) {
    Running& run = running_.at(task);
    if (time <= run.time) return;
    run.time = time;
    run.ends = wall + run.pace.seconds_left(wall, time);
}

void Forecast::end(std::size_t task, bool finished, double wall) {
    ended_work_ += tasks_[task].work;
    if (finished) {
        finished_work_ += tasks_[task].work;
        finished_seconds_ += wall - running_.at(task).started;
    }
    running_.erase(task);
}

double Forecast::share_done() const {
    double work = ended_work_;
    for (const auto& [task, run] : running_) {
        const Task& plan = tasks_[task];
        if (run.time > plan.from) work += plan.work * (run.time - plan.from) / (plan.to - plan.from);
    }
    return work < all_work_ ? work / all_work_ : 1;
}

double Forecast::seconds_per_work() const {
    if (finished_work_ > 0) return finished_seconds_ / finished_work_;
    double seconds = 0, work = 0;
    for (const auto& [task, run] : running_) {
        if (!std::isfinite(run.ends)) continue;
        seconds += run.ends - run.started;
        work += tasks_[task].work;
    }
    return work > 0 ? seconds / work : NAN;
}

// Extrapolating a running member overestimates its time left, because its steps are still growing. So finished members
// are the better guide.
double Forecast::seconds_left(double wall) const {
    if (running_.empty()) return waiting_ == 0 ? 0 : NAN;
    const double rate = seconds_per_work();
    if (std::isnan(rate)) return NAN;

    std::vector<double> lefts;
    for (const auto& [task, run] : running_) {
        const double by_others = run.started + rate * tasks_[task].work - wall;
        lefts.push_back(std::fmax(0, by_others > 0 ? std::fmin(by_others, run.ends - wall) : run.ends - wall));
    }
    // Each waiting task goes to the slot that becomes free first.
    std::ranges::sort(lefts);
    const double each = waiting_ > 0 ? rate * waiting_work_ / static_cast<double>(waiting_) : 0;
    for (std::size_t slot = 0; slot < lefts.size(); ++slot) {
        const std::size_t turns = (waiting_ + lefts.size() - 1 - slot) / lefts.size();
        lefts[slot] += each * static_cast<double>(turns);
    }
    return std::ranges::max(lefts);
}

}  // namespace chhs
