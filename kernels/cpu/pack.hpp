// A pack is a SIMD vector with one lane for each cell: a number type of kernels/number.hpp, built on the vector
// extensions of GCC and Clang.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#include "kernels/number.hpp"

#ifdef __AVX512F__
#include <immintrin.h>
#endif

namespace chhs::cpu {

#if defined(__AVX512F__)
inline constexpr int vector_bytes = 64;
#elif defined(__AVX__)
inline constexpr int vector_bytes = 32;
#else
inline constexpr int vector_bytes = 16;
#endif

template <class T, int N>
struct VectorOf {
    typedef T Type __attribute__((vector_size(N * sizeof(T))));
    typedef T Unaligned __attribute__((vector_size(N * sizeof(T)), aligned(sizeof(T))));
};

template <class T, int N = vector_bytes / sizeof(T)>
struct Pack {
    using Vector = typename VectorOf<T, N>::Type;
    using Unaligned = typename VectorOf<T, N>::Unaligned;
    using Integer = std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>;
    struct Mask {
        typename VectorOf<Integer, N>::Type lanes;
    };
    static constexpr int size = N;

    Vector lanes;

    Pack() = default;
    CHHS_INLINE Pack(T value) : lanes(value - Vector{}) {}
    CHHS_INLINE explicit Pack(Vector values) : lanes(values) {}

    CHHS_INLINE static Pack load(const T* from) { return Pack(*reinterpret_cast<const Unaligned*>(from)); }
    CHHS_INLINE void store(T* to) const { *reinterpret_cast<Unaligned*>(to) = lanes; }

    CHHS_INLINE void store_first(int count, T* to) const {
        if (count == N) return store(to);
        const Vector copy = lanes;
        for (int lane = 0; lane < count; ++lane) to[lane] = copy[lane];
    }

    /// Interleaves N / 2 values for the even lanes with as many for the odd ones.
    CHHS_INLINE static Pack load_halves(const T* even, const T* odd) {
        using Half = Pack<T, N / 2>;
        const auto joined = [&]<int... I>(std::integer_sequence<int, I...>) {
            return Pack(__builtin_shufflevector(Half::load(even).lanes, Half::load(odd).lanes, I...));
        };
        return shuffled(joined(each_lane), 0, [](int i) { return i / 2 + i % 2 * N / 2; });
    }

    CHHS_INLINE void store_halves(T* even, T* odd) const {
        const Pack sorted = shuffled(*this, 0, [](int i) { return i % (N / 2) * 2 + i / (N / 2); });
        [&]<int... I>(std::integer_sequence<int, I...>) {
            Pack<T, N / 2>(__builtin_shufflevector(sorted.lanes, sorted.lanes, I...)).store(even);
            Pack<T, N / 2>(__builtin_shufflevector(sorted.lanes, sorted.lanes, (I + N / 2)...)).store(odd);
        }
        (std::make_integer_sequence<int, N / 2>{});
    }

    /// De-interleaves 2 N values into the even and the odd ones.
    CHHS_INLINE static std::array<Pack, 2> load_pairs(const T* from) {
        const Pack low = load(from), high = load(from + N);
        return {shuffled(low, high, [](int i) { return 2 * i; }), shuffled(low, high, [](int i) { return 2 * i + 1; })};
    }

    CHHS_INLINE friend void store_pairs(Pack even, Pack odd, T* to) {
        shuffled(even, odd, [](int i) { return i / 2 + i % 2 * N; }).store(to);
        shuffled(even, odd, [](int i) { return (i + N) / 2 + (i + N) % 2 * N; }).store(to + N);
    }

    [[nodiscard]] CHHS_INLINE Pack reversed() const {
        return shuffled(*this, *this, [](int i) { return N - 1 - i; });
    }

    /// Each pair of lanes is a complex number.
    [[nodiscard]] CHHS_INLINE Pack times_i() const {
        return shuffled(*this, -*this, [](int i) { return i % 2 == 0 ? N + i + 1 : i - 1; });
    }

    /// A mask of the first `count` lanes.
    CHHS_INLINE static Mask first(int count) {
        return [&]<int... I>(std::integer_sequence<int, I...>) {
            return Mask{decltype(Mask::lanes){I...} < Integer{count}};
        }
        (each_lane);
    }

    /// Each lane's neighbour in a row of packs.
    CHHS_INLINE Pack lower_neighbours(Pack before) const { return window<N - 1>(before, *this); }
    CHHS_INLINE Pack upper_neighbours(Pack after) const { return window<1>(*this, after); }

    template <class Other>
    [[nodiscard]] CHHS_INLINE Pack<Other, N> as() const {
#ifdef __AVX512F__  // GCC would convert each half by itself
        if constexpr (sizeof(T) < sizeof(Other)) return Pack<Other, N>(_mm512_maskz_cvtps_pd(0xff, lanes));
#endif
        return Pack<Other, N>(__builtin_convertvector(lanes, typename Pack<Other, N>::Vector));
    }

    CHHS_INLINE friend Pack operator+(Pack a, Pack b) { return Pack(a.lanes + b.lanes); }
    CHHS_INLINE friend Pack operator-(Pack a, Pack b) { return Pack(a.lanes - b.lanes); }
    CHHS_INLINE friend Pack operator*(Pack a, Pack b) { return Pack(a.lanes * b.lanes); }
    CHHS_INLINE friend Pack operator/(Pack a, Pack b) { return Pack(a.lanes / b.lanes); }
    CHHS_INLINE friend Pack operator-(Pack a) { return Pack(-a.lanes); }
    CHHS_INLINE friend void operator+=(Pack& a, Pack b) { a = a + b; }
    CHHS_INLINE friend void operator-=(Pack& a, Pack b) { a = a - b; }
    CHHS_INLINE friend Mask operator<(Pack a, Pack b) { return {a.lanes < b.lanes}; }

    CHHS_INLINE friend Pack choose(Mask mask, Pack then, Pack otherwise) {
        return Pack(mask.lanes ? then.lanes : otherwise.lanes);
    }
    CHHS_INLINE friend Pack larger(Pack a, Pack b) { return Pack(b.lanes > a.lanes ? b.lanes : a.lanes); }
    CHHS_INLINE friend Pack smaller(Pack a, Pack b) { return Pack(b.lanes < a.lanes ? b.lanes : a.lanes); }
    CHHS_INLINE friend Pack magnitude(Pack x) { return larger(x, -x); }
    CHHS_INLINE friend Pack<double, N> widened(Pack x) { return x.template as<double>(); }

    /// The square root, for positive numbers only.
    CHHS_INLINE friend Pack root(Pack x) {
#ifdef __AVX512F__  // Goldschmidt's iteration from 14 bits is five times as fast as the instruction
        const Pack guess(_mm512_maskz_rsqrt14_pd(0xff, x.lanes));
        Pack value = x * guess, half_inverse = 0.5 * guess;
        const Pack miss = 0.5 - value * half_inverse;
        value += value * miss;
        half_inverse += half_inverse * miss;
        return value + half_inverse * (x - value * value);
#else
        for_each_index<N>([&](int lane) { x.lanes[lane] = std::sqrt(x.lanes[lane]); });
        return x;
#endif
    }

private:
    static constexpr std::make_integer_sequence<int, N> each_lane{};

    template <int First>
    CHHS_INLINE static Pack window(Pack a, Pack b) {
#ifdef __AVX512F__  // GCC would take an instruction that overwrites its input
        return Pack(
            Vector(_mm512_maskz_alignr_epi32(0xffff, __m512i(b.lanes), __m512i(a.lanes), First * sizeof(T) / 4)));
#else
        return shuffled(a, b, [](int i) { return i + First; });
#endif
    }

    /// Lane i is number `Pick{}(i)` of the lanes of `a` and then `b`.
    template <class Pick>
    CHHS_INLINE static Pack shuffled(Pack a, Pack b, Pick /*pick*/) {
        return [&]<int... I>(std::integer_sequence<int, I...>) {
            return Pack(__builtin_shufflevector(a.lanes, b.lanes, Pick{}(I)...));
        }
        (each_lane);
    }
};

/// Calls `visit(i, pack)` over [first, end). The type of `pack` is narrow enough not to pass `end`.
template <class T, class Visit>
CHHS_INLINE void for_each_pack(std::int64_t first, std::int64_t end, const Visit& visit) {
    for (; first + Pack<T>::size <= end; first += Pack<T>::size) visit(first, Pack<T>{});
    for (; first < end; ++first) visit(first, Pack<T, 1>{});
}

}  // namespace chhs::cpu
