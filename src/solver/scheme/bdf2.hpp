// The backward difference formula of second order, with variable steps. For y' = g(y) it reads
//
//     y - effective_dt g(y) = y_old + history_weight (y* - y_old),        y* = y_old + ratio (y_old - y_older)
//
// At a ratio of 0 this is the backward Euler step. So one code takes the steps of both orders.
#pragma once

namespace chhs {

struct Bdf2 {
    /// It is zero-stable below 1 + sqrt(2).
    static constexpr double largest_stable_ratio = 2.4;

    double dt = 0;
    double ratio = 0;  ///< of this step to the last; 0 at first order

    [[nodiscard]] bool is_second_order() const { return ratio != 0; }
    [[nodiscard]] double effective_dt() const { return dt * (1 + ratio) / (1 + 2 * ratio); }
    [[nodiscard]] double history_weight() const { return ratio / (1 + 2 * ratio); }

    /// y - y_old, from the last step's change and from effective_dt g(y).
    [[nodiscard]] double change(double last_change, double increment) const {
        return ratio * history_weight() * last_change + increment;
    }
};

}  // namespace chhs
