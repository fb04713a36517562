// Scalar loads and stores for one block of a refined grid. cpu/lanes.hpp has the SIMD version, for several blocks.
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

    /// Selects one of four values by the two lowest bits of `index`.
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
    /// Loads components whose stride is the size of a group of blocks.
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
    /// Stores nothing if `place` is negative.
    template <class T>
    CHHS_INLINE static void scatter(T value, T* to, int place) {
        if (place >= 0) to[place] = value;
    }
    template <class T>
    CHHS_INLINE static T convert(int value) {
        return T(value);
    }
    /// ORs `bits` into `marks` if `wanted` is above 0. It is atomic on the GPU.
    CHHS_INLINE static void set_bits(int* marks, int bits, double wanted) {
#ifdef __CUDA_ARCH__
        if (wanted > 0) atomicOr(marks, bits);
#else
        if (wanted > 0) *marks |= bits;
#endif
    }
};

}  // namespace chhs
