// Chooses the length and the order of each step, and decides whether to keep it.
#pragma once

#include <optional>

#include "solver/columns.hpp"
#include "solver/control/stall_detector.hpp"
#include "solver/control/step_control.hpp"
#include "solver/row_inputs.hpp"
#include "solver/scheme/energy_law.hpp"
#include "solver/scheme/stepper.hpp"
#include "solver/solver.hpp"

namespace chhs {

/// Throws InputError if the number is missing.
double saved_number(const SavedNumbers& numbers, const std::string& name);

/// A checkpoint that does not say has the lagged pressure.
bool saved_exact_pressure(const SavedNumbers& numbers);

class Integrator {
public:
    Integrator(const Domain& domain, const Medium& medium, Stepper& stepper);

    [[nodiscard]] const Diagnostics& diagnostics() const { return diagnostics_; }
    [[nodiscard]] const Health& health() const { return health_; }

    /// Call it once the first phi is uploaded.
    void start();

    /// Call it after a change of the grid, which moves the energy a little.
    void measure_again();

    /// As Solver::advance().
    void advance(double limit);

    [[nodiscard]] SavedNumbers saved_numbers() const;

    /// Call it once the saved fields are uploaded.
    void restore(const SavedNumbers& numbers);

private:
    /// A step and the time that it leads to.
    struct Stride {
        double dt;
        double time;
        StepLimit limit;
    };

    /// The attempts at one step. `last` is the one that is kept.
    struct Attempts {
        StepReport last;
        int order = 0;
        int solves = 0;
        int cycles = 0;
        bool retried = false;
    };

    void advance_fixed(double limit);
    void advance_adaptive(double limit);
    Judgement attempt_and_judge(Attempts& attempts, double dt, double proposed_dt);
    [[nodiscard]] const StateMeasures& state() const { return kept_.report.state; }
    [[nodiscard]] Trial trial_of(const StepReport& step, double dt) const;
    void attempt(Attempts& attempts, double dt, int order);
    [[nodiscard]] std::optional<std::string> failure(const StepReport& step) const;
    [[noreturn]] void fail(double dt, const std::string& reason) const;
    void accept(const Attempts& attempts, Stride stride);
    void record(Describes which);

    const Domain& domain_;
    const Case& setup_;
    Stepper& stepper_;
    EnergyLaw law_;
    StepControl control_;
    StallDetector stalls_;
    KeptStep kept_;
    std::optional<double> decline_;  // of the surface energy, by the law, at the end of the last step
    Diagnostics diagnostics_;
    Health health_;
    Proposal proposed_;               // for the next step
    std::int64_t regular_steps_ = 0;  // fixed steps of that length since `regular_since_`; counting them, rather than
    double regular_since_ = 0;        // summing them, keeps round-off out of the time
};

}  // namespace chhs
