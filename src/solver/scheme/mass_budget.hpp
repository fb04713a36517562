// The totals that the sources of a driven flow change. They are stepped as phi is, so the budget closes to round-off.
#pragma once

#include "solver/scheme/bdf2.hpp"

namespace chhs {

struct MassBudget {
    struct Total {
        double value = 0;
        double last_change = 0;

        [[nodiscard]] double predicted(const Bdf2& step) const { return value + step.ratio * last_change; }

        /// `increment` is the effective step times the source.
        [[nodiscard]] Total after(const Bdf2& step, double increment) const {
            const double change = step.change(last_change, increment);
            return {value + change, change};
        }
    };

    Total mean_phi;
    Total gained_volume;
};

}  // namespace chhs
