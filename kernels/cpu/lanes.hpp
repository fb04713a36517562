// OneLane of kernels/blocks/lane.hpp, for `N` blocks side by side.
#pragma once

#include "kernels/cpu/pack.hpp"

namespace chhs::cpu {

template <int N>
struct Lanes {
    static constexpr int count = N;
    using Ints = typename VectorOf<int, N>::Type;
    template <class T>
    using Of = Pack<T, N>;

    CHHS_INLINE static Ints numbers(int first) {
        return [&]<int... I>(std::integer_sequence<int, I...>) { return first + Ints{I...}; }
        (std::make_integer_sequence<int, N>{});
    }

    CHHS_INLINE static Ints load_ints(const int* from) {
        return *reinterpret_cast<const typename VectorOf<int, N>::Unaligned*>(from);
    }

    CHHS_INLINE static bool any(Ints truths) {
#ifdef __AVX512F__
        if constexpr (N == 16) return _mm512_test_epi32_mask(__m512i(truths), __m512i(truths)) != 0;
#endif
#ifdef __AVX__
        if constexpr (N == 8) return _mm256_testz_si256(__m256i(truths), __m256i(truths)) == 0;
#endif
        int all = 0;
        for_each_index<N>([&](int lane) { all |= truths[lane]; });
        return all != 0;
    }

    CHHS_INLINE static void prefetch(const void* address) {
        __builtin_prefetch(address, 0, 2);
        asm volatile("");  // GCC takes a function that only prefetches to do nothing, and drops the calls to it
    }

    template <class T>
    CHHS_INLINE static Of<T> load(const T* from) {
        return Of<T>::load(from);
    }

    template <class T>
    CHHS_INLINE static Of<T> gather(const T* from, Ints places) {
#ifdef __AVX512F__
        if constexpr (N == 16) {
            return Of<T>(_mm512_mask_i32gather_ps(__m512{}, 0xffff, __m512i(places), from, 4));
        } else if constexpr (sizeof(T) == 8) {
            return Of<T>(_mm512_mask_i32gather_pd(__m512d{}, 0xff, __m256i(places), from, 8));
        } else {
            return Of<T>(_mm256_i32gather_ps(from, __m256i(places), 4));
        }
#else
        Of<T> values = 0;
        for_each_index<N>([&](int lane) { values.lanes[lane] = from[places[lane]]; });
        return values;
#endif
    }

    template <class T, class Value>
    CHHS_INLINE static void store(Of<Value> values, T* to) {
        values.template as<T>().store(to);
    }

    template <class T>
    CHHS_INLINE static void scatter(Of<T> values, T* to, Ints places) {
        for (int lane = 0; lane < N; ++lane) {
            if (places[lane] >= 0) to[places[lane]] = values.lanes[lane];
        }
    }

    template <class T>
    CHHS_INLINE static Of<T> convert(Ints values) {
        return Of<T>(__builtin_convertvector(values, typename Of<T>::Vector));
    }

    CHHS_INLINE static void set_bits(int* marks, int bits, Of<double> wanted) {
        *reinterpret_cast<typename VectorOf<int, N>::Unaligned*>(marks) |=
            bits & __builtin_convertvector(wanted.lanes > 0, Ints);
    }
};

}  // namespace chhs::cpu
