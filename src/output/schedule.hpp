// When frames are due. It has no state, so a resumed run follows the same schedule as an unbroken one.
#pragma once

#include "chhs/case.hpp"

namespace chhs {

class Schedule {
public:
    explicit Schedule(const Case& setup);

    /// The time that a step from `time` must not pass: the next output time if steps adapt, else the end.
    [[nodiscard]] double step_limit(double time) const;

    /// Whether the step from `before` to `after` is the first at or after an output time, or the last of the run.
    [[nodiscard]] bool frame_due(double before, double after) const;

    /// The number of frames of the whole run, with the first and the last. It may be a few too many.
    [[nodiscard]] double frame_count() const;

private:
    [[nodiscard]] double reach(double time) const;
    [[nodiscard]] double next_output(double time) const;

    Time time_;
    Output output_;
};

}  // namespace chhs
