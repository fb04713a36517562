// Judges an adaptive step by its errors: whether to keep it, and how long to make the next try.
#pragma once

#include "chhs/simulation.hpp"
#include "kernels/fluid.hpp"
#include "solver/measures.hpp"

namespace chhs {

struct Judgement {
    bool keep;
    double factor;  ///< of the next try's length to this one's
};

/// What the energy balance of a step asks of the next.
struct Steering {
    double most_factor;  ///< of its length to this one's
    double damping;      ///< as in StepPlan
};

class StepControl {
public:
    explicit StepControl(const Case& setup);

    /// `dissipation` is that of EnergyLaw.
    [[nodiscard]] Judgement judge(const StepReport& step, double dt, double dissipation) const;

    /// For the first-order step that takes the place of one that the guard refused, and that was judged as `refused`.
    [[nodiscard]] Judgement judge_fallback(const StepReport& step, double dt, Judgement refused) const;

    /// Follows a step that was kept.
    [[nodiscard]] Steering steer(const Diagnostics& step, double dissipation) const;

    /// For a step that could not be solved.
    static constexpr Judgement failed{.keep = false, .factor = 0.2};

private:
    // Each is an error over what the tolerance allows of it, and grows as dt^2.
    [[nodiscard]] double absolute_error(const StepReport& step, double dt) const;
    [[nodiscard]] double drag_error(const Tally& estimate, double dt, double dissipation) const;
    [[nodiscard]] double bend_error(const Tally& estimate) const;
    [[nodiscard]] double unmixing_error(const Tally& estimate, double dt) const;
    [[nodiscard]] double overturn_error(const Tally& estimate, double dt) const;
    [[nodiscard]] double front_error(const StepReport& step) const;

    Case setup_;
    Fluid fluid_;
    double cells_, volume_;
    double longest_wave_;    // its wavenumber
    double rate_tolerance_;  // the share by which a rate may be wrong
};

}  // namespace chhs
