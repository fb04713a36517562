// Sums and maxima over the grid. Stages leave them in slots, and one wait for the device fetches all the slots.
#pragma once

#include <array>
#include <limits>

#include "kernels/mesh.hpp"

namespace chhs {

struct Tally {
    static constexpr int most_sums = 4, most_maxima = 2;
    static constexpr double lowest = std::numeric_limits<double>::lowest();

    std::array<double, most_sums> sum{};
    std::array<double, most_maxima> max{lowest, lowest};

    template <int Sums = most_sums, int Maxima = most_maxima>
    CHHS_INLINE void add(const Tally& other) {
        for (int i = 0; i < Sums; ++i) sum[i] += other.sum[i];
        for (int i = 0; i < Maxima; ++i) max[i] = other.max[i] > max[i] ? other.max[i] : max[i];
    }
};

enum class Slot { assemble, smooth, flow, measure, compare, none };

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
