// When to stop solving for phi and mu. A GPU applies the rule itself, so that the host need not wait for each cycle.
//
// The solve is an inexact Newton iteration. Multigrid cycles solve each iteration's local problem, until they meet the
// tolerance or the accuracy of that problem. Its accuracy is limited by the round-off of the correction, and by the
// error of the local cubic.
#pragma once

#include "kernels/operators/phase.hpp"

namespace chhs {

enum class Verdict {
    go_on,
    reassemble,  ///< the local problem is solved as well as it is posed: begin the next Newton iteration
    converged,
    stalled
};

/// Estimates the distance from the exact solution from how fast the updates shrink.
class StoppingRule {
public:
    struct Aim {
        double tolerance;
        double fraction_of_change;  ///< the error is also kept under this fraction of the step's own change
        double round_off;           ///< the relative precision of the corrections
        double local_cubic_error;   ///< as in FreeEnergy
        int stall_cycles;           ///< without progress in so many cycles, the solve has stalled
        double cells;
    };

    StoppingRule() = default;
    explicit StoppingRule(const Aim& aim) : aim_(aim) {}

    /// Follows each assembly.
    void start() {
        verdict_ = Verdict::go_on;
        cycles_since_assembly_ = 0;
    }

    /// Follows each cycle.
    CHHS_INLINE void judge(const Tallies& tallies) {
        using Assembly = Assemble<float>;
        const auto &assembled = tallies[Slot::assemble].sum, &smoothed = tallies[Slot::smooth].sum;
        const auto rms = [&](double sum) { return root(sum / aim_.cells); };
        const double correction = rms(smoothed[PhaseTally::size_squared]);
        mean_phi_ = (assembled[Assembly::phi_sum] + smoothed[PhaseTally::correction]) / aim_.cells;
        ++cycles_;
        ++cycles_since_assembly_;
        verdict_ = verdict_on(rms(smoothed[PhaseTally::update_squared]), correction,
                              larger(rms(assembled[Assembly::change_squared]), 0.1 * correction));
    }

    [[nodiscard]] CHHS_INLINE Verdict verdict() const { return verdict_; }
    [[nodiscard]] int cycles() const { return cycles_; }
    [[nodiscard]] double error() const { return error_; }        ///< the last estimate of the RMS error of phi
    [[nodiscard]] double mean_phi() const { return mean_phi_; }  ///< with the correction

private:
    /// No solve is asked to be finer than the state can be.
    static constexpr double finest_target = 1e-15;

    /// A correction stalls at about this many times its round-off: 3e-5 of its size in single precision.
    static constexpr double stall_factor = 250;

    // With a convergence factor rho, the error that remains is update * rho / (1 - rho). The last ratio of two updates
    // underestimates rho, because the fast components die first. Where the conductance jumps, an update 30 times
    // smaller than the last can leave an error as large as itself. So rho is the square root of that ratio, with a
    // factor of safety, and no estimate is below the update.
    [[nodiscard]] CHHS_INLINE double estimate(double update) const {
        constexpr double safety = 2;
        const double rho = smaller(root(contraction_), 0.99);
        return update * larger(cycles_ <= 2 ? safety : 1, safety * rho / (1 - rho));
    }

    /// Each argument is a root mean square. `update` is what the cycle changed in phi. `correction` is what the Newton
    /// iteration has changed in phi and mu. `step_change` is about what the time step changes in phi.
    CHHS_INLINE Verdict verdict_on(double update, double correction, double step_change) {
        if (!std::isfinite(update + correction)) {
            error_ = update + correction;
            return Verdict::stalled;
        }
        if (last_update_ > 0) contraction_ = update / last_update_;
        last_update_ = update;

        const double target = larger(smaller(aim_.tolerance, aim_.fraction_of_change * step_change), finest_target);
        const double local_error = (stall_factor * aim_.round_off + aim_.local_cubic_error * correction) * correction;
        error_ = larger(estimate(update), local_error);
        if (error_ <= target) return Verdict::converged;

        if (milestone_ == 0 || update < 0.5 * milestone_) {
            milestone_ = update;
            cycles_without_progress_ = 0;
        } else if (++cycles_without_progress_ >= aim_.stall_cycles) {
            return error_ <= aim_.tolerance ? Verdict::converged : Verdict::stalled;
        }
        // A correction that stops shrinking may have met its round-off sooner than expected.
        const bool slow = cycles_without_progress_ > 0 && cycles_since_assembly_ >= 3;
        return !slow && (local_error <= target || estimate(update) > 10 * local_error) ? Verdict::go_on
                                                                                       : Verdict::reassemble;
    }

    Aim aim_{};
    Verdict verdict_ = Verdict::reassemble;
    double error_ = 0;
    double mean_phi_ = 0;
    double last_update_ = 0;  // 0 before the first cycle
    double milestone_ = 0;    // progress is halving this update
    double contraction_ = 0;  // the last ratio of two updates
    int cycles_ = 0;
    int cycles_without_progress_ = 0;
    int cycles_since_assembly_ = 0;
};

}  // namespace chhs
