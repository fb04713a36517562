// Shows which criteria set the steps of a run.
#pragma once

#include "report/page.hpp"
#include "solver/control/step_limit.hpp"

namespace chhs {

class StepLimits {
public:
    /// Rows without a step_limit, which earlier releases wrote, are left out.
    explicit StepLimits(const std::filesystem::path& series);

    /// Whether a criterion set any step.
    [[nodiscard]] bool adaptive() const;

    /// Marks steps on a plot of dt, in the colours of the most frequent criteria.
    void mark(Plot& plot) const;

    void tabulate(Page& page) const;

private:
    struct Steps {
        StepLimit limit = StepLimit::given;
        std::int64_t count = 0;
        Envelope lengths;
    };

    std::vector<Steps> by_limit_;  // the most frequent first
};

}  // namespace chhs
