// Chooses the length and the order of each step, and decides whether to keep it.
#pragma once

#include <optional>

#include "solver/solver.hpp"
#include "solver/stepper.hpp"

namespace chhs {

inline bool is_second_order(const Time& time) { return time.order == 2 || time.tolerance > 0; }

/// Throws InputError if the number is missing.
double saved_number(const SavedNumbers& numbers, const std::string& name);

class Integrator {
public:
    Integrator(const Domain& domain, const Case& setup);

    [[nodiscard]] Stepper& stepper() { return stepper_; }
    [[nodiscard]] const Diagnostics& diagnostics() const { return diagnostics_; }
    [[nodiscard]] const Health& health() const { return health_; }

    /// Follows the upload of the first phi.
    void start();

    /// As Solver::advance().
    void advance(double limit);

    [[nodiscard]] SavedNumbers saved_numbers();

    /// Follows the upload of the saved fields.
    void restore(const SavedNumbers& numbers);

private:
    /// A step and the time that it leads to.
    struct Stride {
        double dt;
        double time;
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
    void attempt(Attempts& attempts, double dt, int order);
    [[nodiscard]] int order_for(double dt);
    [[nodiscard]] double lag_error(const StepReport& step, double dt) const;
    [[nodiscard]] bool obeys_energy_law(const StepReport& step, double dt) const;
    [[nodiscard]] std::optional<std::string> failure(const StepReport& step) const;
    [[noreturn]] void fail(double dt, const std::string& reason) const;
    void accept(const Attempts& attempts, Stride stride);
    void record_state(const StateMeasures& state, double dt);
    [[nodiscard]] double modified_energy(const StateMeasures& state, double dt) const;
    [[nodiscard]] double energy_rise(const StateMeasures& next, double dt) const;

    Case setup_;
    double volume_;
    Stepper stepper_;
    StateMeasures state_;
    Diagnostics diagnostics_;
    Health health_;
    double proposed_dt_;              // of the next step
    std::int64_t regular_steps_ = 0;  // fixed steps of that length since `regular_since_`; counting them, rather than
    double regular_since_ = 0;        // summing them, keeps round-off out of the time
};

}  // namespace chhs
