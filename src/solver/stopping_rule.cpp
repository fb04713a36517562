#include "solver/stopping_rule.hpp"

#include <algorithm>
#include <cmath>

namespace chhs {
namespace {

/// Errors add up over many small steps, so each is also kept under this share of the step's own change.
constexpr double share_of_change = 1e-3;

/// No solve is asked to be finer than the state can be.
constexpr double finest_target = 1e-15;

/// A correction stalls at about this many times its round-off: 3e-5 of its size in single precision.
constexpr double stall_factor = 250;

}  // namespace

// Errors that shrink by rho a cycle leave update * rho / (1 - rho). But the fast components die first and hide the slow
// ones: where the conductance jumps, an update 30 times smaller than the last may leave an error as large as itself.
// So rho is taken as the root of the last ratio, with a factor of safety, and no estimate is below the update.
double StoppingRule::estimate(double update) const {
    constexpr double safety = 2;
    const double rho = std::min(std::sqrt(contraction_), 0.99);
    return update * std::max(cycles_ <= 2 ? safety : 1, safety * rho / (1 - rho));
}

Verdict StoppingRule::judge(const CycleSizes& sizes) {
    if (!std::isfinite(sizes.update + sizes.correction)) {
        error_ = sizes.update + sizes.correction;
        return Verdict::stalled;
    }
    if (last_update_ > 0) contraction_ = sizes.update / last_update_;
    last_update_ = sizes.update;
    ++cycles_;
    ++cycles_since_assembly_;

    const double target = std::max(std::min(tolerance_, share_of_change * sizes.step_change), finest_target);
    const double noise = stall_factor * round_off_ * sizes.correction;
    error_ = std::max(estimate(sizes.update), noise);
    if (error_ <= target) return Verdict::converged;

    if (milestone_ == 0 || sizes.update < 0.5 * milestone_) {
        milestone_ = sizes.update;
        cycles_without_progress_ = 0;
    } else if (++cycles_without_progress_ >= patience_) {
        return error_ <= tolerance_ ? Verdict::converged : Verdict::stalled;
    }
    // A correction that stops shrinking may have met its round-off sooner than expected.
    const bool slow = cycles_without_progress_ > 0 && cycles_since_assembly_ >= 3;
    if (!slow && (noise <= target || estimate(sizes.update) > 10 * noise)) return Verdict::go_on;
    cycles_since_assembly_ = 0;
    return Verdict::reassemble;
}

}  // namespace chhs
