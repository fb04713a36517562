// A tally is a reduction over the grid: some sums and maxima. Operators leave them in slots, and one wait for the
// device fetches all the slots.
#pragma once

#include <algorithm>
#include <array>
#include <limits>

#include "kernels/number.hpp"

namespace chhs {

template <class Number, int Sums, int Maxima>
struct TallyOf {
    std::array<Number, Sums> sum;
    std::array<Number, Maxima> max;

    CHHS_INLINE TallyOf() {
        for_each_index<Sums>([&](int i) { sum[i] = 0; });
        for_each_index<Maxima>([&](int i) { max[i] = std::numeric_limits<double>::lowest(); });
    }

    CHHS_INLINE void add(int which, Number value) { sum[which] += value; }
    CHHS_INLINE void raise(int which, Number value) { max[which] = larger(max[which], value); }

    template <int OtherSums, int OtherMaxima>
    CHHS_INLINE void add(const TallyOf<Number, OtherSums, OtherMaxima>& other) {
        for_each_index<std::min(Sums, OtherSums)>([&](int i) { add(i, other.sum[i]); });
        for_each_index<std::min(Maxima, OtherMaxima)>([&](int i) { raise(i, other.max[i]); });
    }
};

/// It has room for that of any operator.
using Tally = TallyOf<double, 7, 2>;

/// For a face that is evaluated a second time.
struct NoTally {
    template <class Number>
    CHHS_INLINE void add(int /*which*/, Number /*value*/) const {}
    template <class Number>
    CHHS_INLINE void raise(int /*which*/, Number /*value*/) const {}
};

enum class Slot { assemble, smooth, pressure, flow, measure, estimate, splitting, sources, walls, none };

struct Tallies {
    std::array<Tally, static_cast<int>(Slot::none)> slots;

    CHHS_INLINE Tally& operator[](Slot slot) { return slots[static_cast<int>(slot)]; }
    CHHS_INLINE const Tally& operator[](Slot slot) const { return slots[static_cast<int>(slot)]; }
};

/// Says where an operator's tally goes, and how large it is.
template <Slot Where = Slot::none, int Sums = 0, int Maxima = 0>
struct Tallied {
    static constexpr Slot slot = Where;
    static constexpr int sums = Sums, maxima = Maxima;

    template <class Number>
    using Of = TallyOf<Number, Sums, Maxima>;
};

}  // namespace chhs
