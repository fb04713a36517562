// Sums and maxima over the grid. Stages leave them in slots, and one wait for the device fetches all the slots.
#pragma once

#include <array>
#include <limits>

#include "kernels/mesh.hpp"

namespace chhs {

/// Calls `visit(i)` for i in [0, Count), unrolled before the compiler decides what stays in registers.
template <int Count, class Visit>
CHHS_INLINE void for_each_index(const Visit& visit) {
    if constexpr (Count > 0) {
        for_each_index<Count - 1>(visit);
        visit(Count - 1);
    }
}

CHHS_INLINE double larger(double a, double b) { return b > a ? b : a; }

struct Tally {
    static constexpr int most_sums = 6, most_maxima = 2;
    static constexpr double lowest = std::numeric_limits<double>::lowest();

    std::array<double, most_sums> sum{};
    std::array<double, most_maxima> max{lowest, lowest};

    template <int Sums = most_sums, int Maxima = most_maxima>
    CHHS_INLINE void add(const Tally& other) {
        for_each_index<Sums>([&](int i) { sum[i] += other.sum[i]; });
        for_each_index<Maxima>([&](int i) { max[i] = larger(max[i], other.max[i]); });
    }
};

enum class Slot { assemble, smooth, pressure, flow, measure, estimate, none };

struct Tallies {
    std::array<Tally, static_cast<int>(Slot::none)> slots;

    Tally& operator[](Slot slot) { return slots[static_cast<int>(slot)]; }
    const Tally& operator[](Slot slot) const { return slots[static_cast<int>(slot)]; }
};

/// A stage derives from this to say where its tally goes and how much of it is used.
template <Slot Where = Slot::none, int Sums = 0, int Maxima = 0>
struct Tallied {
    static constexpr Slot slot = Where;
    static constexpr int sums = Sums, maxima = Maxima;
};

}  // namespace chhs
