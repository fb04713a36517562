// The maths of a cell is written for a "number": one value on a GPU, and on a CPU the values of several cells side by
// side. These are the operations beyond arithmetic, for one value. cpu/pack.hpp has the same for several.
#pragma once

#include <cmath>
#include <concepts>

#ifdef __CUDACC__
#define CHHS_INLINE __host__ __device__ __forceinline__
#else
#define CHHS_INLINE inline  // the CPU's loops are flattened, which GCC would not carry through an always_inline
#endif

// Goes before a loop with a large body, which must not be unrolled.
#ifdef __CUDA_ARCH__
#define CHHS_ROLLED _Pragma("unroll 1")
#else
#define CHHS_ROLLED
#endif

namespace chhs {

CHHS_INLINE double larger(double a, double b) { return b > a ? b : a; }
CHHS_INLINE double smaller(double a, double b) { return b < a ? b : a; }
CHHS_INLINE double magnitude(double x) { return std::fabs(x); }
CHHS_INLINE double root(double x) { return std::sqrt(x); }
CHHS_INLINE double choose(bool condition, double then, double otherwise) { return condition ? then : otherwise; }

CHHS_INLINE double widened(double x) { return x; }

template <class Number>
CHHS_INLINE Number clipped(Number phi) {
    return smaller(larger(phi, -1.0), 1.0);
}

/// A quotient whose last bits do not matter.
template <class Number>
CHHS_INLINE Number rough_quotient(Number a, Number b) {
#ifdef __CUDA_ARCH__
    if constexpr (std::same_as<Number, float>) {
        return __fdividef(a, b);
    } else {  // Newton's iteration from 20 bits needs fewer registers than a true division
        double inverse;
        asm("rcp.approx.ftz.f64 %0, %1;" : "=d"(inverse) : "d"(b));
        inverse += inverse * (1 - b * inverse);
        return a * (inverse + inverse * (1 - b * inverse));
    }
#else
    return a / b;
#endif
}

/// Calls `visit(i)` for i in [0, Count), unrolled before the compiler decides what stays in registers.
template <int Count, class Visit>
CHHS_INLINE void for_each_index(const Visit& visit) {
    if constexpr (Count > 0) {
        for_each_index<Count - 1>(visit);
        visit(Count - 1);
    }
}

}  // namespace chhs
