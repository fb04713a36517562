// The present state and the two before it.
#pragma once

#include <algorithm>
#include <array>

#include "solver/mesh/domain.hpp"

namespace chhs {

/// Fields at cell centres, in the back end's memory.
struct State {
    double* phi;       ///< the phase: +1 in one fluid and -1 in the other
    double* mu;        ///< the chemical potential
    double* pressure;  ///< the modified pressure p, which is constant at equilibrium; P in an exact step
};

/// A step is built where the oldest state was, so the present one survives a failure.
struct History {
    static constexpr int states_kept = 3;

    explicit History(const Domain& domain) {
        for (State& state : states) state = {domain.new_field(), domain.new_field(), domain.new_field()};
    }

    [[nodiscard]] const State& now() const { return states[0]; }
    [[nodiscard]] const State& before() const { return states[1]; }
    [[nodiscard]] const State& next() const { return states[2]; }

    /// Writes the value at `dt` ahead of the polynomial through the present state and `degree` earlier ones.
    void extrapolate(const Domain& domain, double* State::*field, double dt, int degree, double* result) const {
        const auto [last, older] = steps;
        const double second = degree == 0 ? 0 : degree == 1 ? -dt / last : -dt * (dt + last + older) / (last * older);
        const double third = degree < 2 ? 0 : dt * (dt + last) / (older * (last + older));
        // A state that is not valid may hold NaN, so the present one stands in for it.
        domain.combine(result, {{1 - second - third, now().*field},
                                {second, states[degree >= 1 ? 1 : 0].*field},
                                {third, states[degree >= 2 ? 2 : 0].*field}});
    }

    /// Leaves at most `count` states before the present one.
    void keep_earlier(int count) { earlier = std::min(earlier, count); }

    /// Makes next() the present.
    void accept(double dt) {
        std::rotate(states.begin(), states.end() - 1, states.end());
        steps = {dt, steps[0]};
        earlier = std::min(earlier + 1, states_kept - 1);
    }

    std::array<State, states_kept> states{};  ///< the newest first
    std::array<double, 2> steps{};            ///< the lengths of the steps between them
    int earlier = 0;                          ///< how many states before the present one are valid
};

}  // namespace chhs
