// Reductions (tallies) with a partial result in each SIMD lane.
#pragma once

#include "kernels/cpu/pack.hpp"
#include "kernels/tally.hpp"

namespace chhs::cpu {

template <int N, int Sums, int Maxima>
Tally total_of(const TallyOf<Pack<double, N>, Sums, Maxima>& packs) {
    Tally result;
    for (int lane = 0; lane < N; ++lane) {
        for_each_index<Sums>([&](int i) { result.add(i, packs.sum[i].lanes[lane]); });
        for_each_index<Maxima>([&](int i) { result.raise(i, packs.max[i].lanes[lane]); });
    }
    return result;
}

/// Masks the remainder of a row: only the first lanes count, since the others lie beyond its end and may hold anything.
template <class Sums>
class FirstLanes {
    using Number = Pack<double>;

public:
    CHHS_INLINE FirstLanes(Sums& sums, int count) : sums_(sums), mask_(Number::first(count)) {}

    CHHS_INLINE void add(int which, Number value) { sums_.add(which, choose(mask_, value, 0)); }
    CHHS_INLINE void raise(int which, Number value) { sums_.raise(which, choose(mask_, value, -HUGE_VAL)); }

private:
    Sums& sums_;
    Number::Mask mask_;
};

}  // namespace chhs::cpu
