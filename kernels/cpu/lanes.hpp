// The SIMD version of OneLane in kernels/blocks/lane.hpp: one lane for each of `N` blocks.
#pragma once

#include "kernels/blocks/block_layout.hpp"
#include "kernels/cpu/pack.hpp"

#ifdef __AVX__
#include <immintrin.h>
#endif

namespace chhs::cpu {

template <int N>
struct Lanes {
    static constexpr int count = N;
    using Ints = typename VectorOf<int, N>::Type;
    template <class T>
    using Of = Pack<T, N>;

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

    CHHS_INLINE static Ints pick(Ints index, const std::array<int, 4>& choices) {
#ifdef __AVX512F__
        const __m128 four = _mm_castsi128_ps(_mm_setr_epi32(choices[0], choices[1], choices[2], choices[3]));
        if constexpr (N == 16) {
            return Ints(_mm512_maskz_permutevar_ps(0xffff, _mm512_maskz_broadcast_f32x4(0xffff, four), __m512i(index)));
        } else {
            return Ints(_mm256_permutevar_ps(_mm256_set_m128(four, four), __m256i(index)));
        }
#else
        const auto of_two = [&](int first) {
            return (index & 1) == 0 ? Ints{} + choices[first] : Ints{} + choices[first + 1];
        };
        return (index & 2) == 0 ? of_two(0) : of_two(2);
#endif
    }

    CHHS_INLINE static void prefetch(const void* address) {
        __builtin_prefetch(address, 0, 2);
        asm volatile("");  // otherwise GCC takes a prefetch-only function for a no-op, and drops its calls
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

    template <int Count, class T>
    CHHS_INLINE static std::array<Of<T>, Count> gather_components(const T* from, Ints places) {
        std::array<Of<T>, Count> values;
#ifdef __AVX512F__  // the places lie in a few groups, and a shuffle of each costs less than a gather
        if constexpr (N == group_blocks) {
            const auto groups = __m512i(places & -group_blocks);
            for_each_index<Count>([&](int i) { values[i] = 0; });
            for (__mmask16 left = 0xffff; left != 0;) {
                const int group = Ints(_mm512_maskz_compress_epi32(left, groups))[0];
                const __mmask16 within = _mm512_cmpeq_epi32_mask(groups, _mm512_set1_epi32(group));
                for_each_index<Count>([&](int i) {
                    values[i].lanes = _mm512_mask_permutexvar_ps(values[i].lanes, within, __m512i(places),
                                                                 _mm512_loadu_ps(from + group + i * group_blocks));
                });
                left &= ~within;
            }
            return values;
        }
#endif
        for_each_index<Count>([&](int i) { values[i] = gather(from + i * group_blocks, places); });
        return values;
    }

    template <class T, class Value>
    CHHS_INLINE static void store(Of<Value> values, T* to) {
        values.template as<T>().store(to);
    }

    template <class T>
    CHHS_INLINE static void scatter(Of<T> values, T* to, Ints places) {
#ifdef __AVX512F__
        if constexpr (N == 16) {
            const auto index = __m512i(places);
            return _mm512_mask_i32scatter_ps(to, _mm512_cmpge_epi32_mask(index, __m512i{}), index, values.lanes, 4);
        }
#endif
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
