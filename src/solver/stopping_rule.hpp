// When to stop cycling.
#pragma once

namespace chhs {

/// Root mean squares after a cycle.
struct CycleSizes {
    double update;       ///< of what the cycle changed in phi
    double correction;   ///< of the correction to phi and mu since the equations were assembled
    double step_change;  ///< of what the step changes in phi, about
};

enum class Verdict {
    go_on,
    reassemble,  ///< the correction is near the limit of its precision: fold it in and form new residuals
    converged,
    stalled
};

/// Estimates the distance from the exact solution from how fast the updates shrink.
class StoppingRule {
public:
    /// `round_off` is the relative precision of the corrections. Without progress in `patience` cycles, it has stalled.
    StoppingRule(double tolerance, double round_off, int patience)
        : tolerance_(tolerance), round_off_(round_off), patience_(patience) {}

    Verdict judge(const CycleSizes& sizes);

    /// The last estimate of the RMS error of phi.
    [[nodiscard]] double error() const { return error_; }

private:
    [[nodiscard]] double estimate(double update) const;

    double tolerance_, round_off_;
    int patience_;
    double error_ = 0;
    double last_update_ = 0;  // 0 before the first cycle
    double milestone_ = 0;    // progress is halving this update
    int cycles_ = 0;
    int cycles_without_progress_ = 0;
    int cycles_since_assembly_ = 0;
    double contraction_ = 0;  // the last ratio of two updates
};

}  // namespace chhs
