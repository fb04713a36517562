// Judges an adaptive step by all the criteria: whether to keep it, how long to make the next try, and why.
#pragma once

#include "solver/control/criteria.hpp"
#include "solver/control/step_limit.hpp"

namespace chhs {

/// The length of a step, and what set it.
struct Proposal {
    double dt = 0;
    StepLimit limit = StepLimit::given;
};

struct Judgement {
    bool keep = false;
    Proposal next;
};

class StepControl {
public:
    explicit StepControl(const Case& setup) : problem_(setup), tolerance_(setup.time.tolerance) {}

    /// `proposed_dt` is the trial's length before it was shortened for an output time.
    [[nodiscard]] Judgement judge(const Trial& trial, double proposed_dt) const;

    /// For the first-order step that replaces one which the energy guard refused. `refused` is that one's proposal.
    [[nodiscard]] Judgement judge_fallback(const Trial& trial, Proposal refused) const;

    /// For a step that could not be solved.
    [[nodiscard]] static Judgement judge_failure(double dt);

    /// Whether the surface energy has all but stopped changing.
    [[nodiscard]] bool is_steady(const Trial& trial) const { return activity(trial) < 0.5; }

private:
    struct Error {
        StepLimit limit;
        double value;
    };

    [[nodiscard]] Judgement judge_by(const Criterion& criterion, const Trial& trial, double proposed_dt) const;
    [[nodiscard]] Judgement judge_lagging(Error lagging, const Trial& trial, double proposed_dt) const;
    [[nodiscard]] Error relaxed_if_steady(Error error, const Trial& trial) const;
    [[nodiscard]] double activity(const Trial& trial) const;

    Problem problem_;
    double tolerance_;
};

/// Shortens a step so that a whole number of them reach a time that is `left` away, once it is near.
[[nodiscard]] Proposal fit_to_output(Proposal step, double left);

}  // namespace chhs
