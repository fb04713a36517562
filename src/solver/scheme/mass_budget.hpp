// The totals that the sources of a driven flow change. They are stepped as phi is, so the budget closes to round-off.
#pragma once

namespace chhs {

struct MassBudget {
    struct Total {
        double value = 0;
        double last_change = 0;

        /// After a step that repeats the share `carried` of the last change and makes `added` more.
        [[nodiscard]] Total after(double carried, double added) const {
            const double change = carried * last_change + added;
            return {value + change, change};
        }
    };

    Total mean_phi;
    Total gained_volume;
};

}  // namespace chhs
