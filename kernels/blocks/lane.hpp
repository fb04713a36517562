// The ways to the values of one block of a refined grid. cpu/lanes.hpp has the same for several side by side.
#pragma once

#include <array>

#include "kernels/blocks/block_layout.hpp"
#include "kernels/number.hpp"

namespace chhs {

struct OneLane {
    static constexpr int count = 1;
    using Ints = int;
    template <class T>
    using Of = T;

    CHHS_INLINE static int load_ints(const int* from) { return *from; }
    CHHS_INLINE static bool any(int truths) { return truths != 0; }

    /// The choice that the two lowest bits of `index` name.
    CHHS_INLINE static int pick(int index, const std::array<int, 4>& choices) {
        return (index & 2) == 0 ? ((index & 1) == 0 ? choices[0] : choices[1])
                                : ((index & 1) == 0 ? choices[2] : choices[3]);
    }

    CHHS_INLINE static void prefetch(const void* /*address*/) {}

    template <class T>
    CHHS_INLINE static T load(const T* from) {
        return *from;
    }
    template <class T>
    CHHS_INLINE static T gather(const T* from, int place) {
        return from[place];
    }
    /// Components that are a group of blocks apart.
    template <int Count, class T>
    CHHS_INLINE static std::array<T, Count> gather_components(const T* from, int place) {
        std::array<T, Count> values;
        for_each_index<Count>([&](int i) { values[i] = from[place + i * group_blocks]; });
        return values;
    }
    template <class T, class Value>
    CHHS_INLINE static void store(Value value, T* to) {
        *to = T(value);
    }
    /// It leaves out a negative place.
    template <class T>
    CHHS_INLINE static void scatter(T value, T* to, int place) {
        if (place >= 0) to[place] = value;
    }
    template <class T>
    CHHS_INLINE static T convert(int value) {
        return T(value);
    }
    /// Sets some bits where `wanted` is above 0. Other threads may do so at once.
    CHHS_INLINE static void set_bits(int* marks, int bits, double wanted) {
#ifdef __CUDA_ARCH__
        if (wanted > 0) atomicOr(marks, bits);
#else
        if (wanted > 0) *marks |= bits;
#endif
    }
};

}  // namespace chhs
