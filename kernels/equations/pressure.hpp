// The equation of a level for a correction z to the pressure, with C the conductance of a face:
//
//     sum over faces of C (z - z_next) = r
#pragma once

#include "kernels/level.hpp"
#include "kernels/tally.hpp"

namespace chhs {

struct PressureTally : Tallied<Slot::smooth, 1> {
    enum Sum { product };  ///< of the correction and the baseline
};

/// In the manner of PhaseEquations. A wall is a face of no conductance, so the extents play no part.
template <class Precision, int Dims>
struct PressureEquations {
    using Real = Precision;
    using Totals = PressureTally;
    static constexpr int dims = Dims, parts = 1, terms = 1, finest_terms = 1;

    template <class Number>
    using Correction = std::array<Number, parts>;

    template <bool Finest, class Number>
    CHHS_INLINE static Correction<Number> relaxed(const Coefficients<Number, dims, terms>& known, Correction<Number> z,
                                                  const std::array<Correction<Number>, 2 * dims>& next) {
        const Number residual = restricted<Finest>(known, z, next)[0];
        Number conductance = known.conductance[0];
        for_each_index<2 * dims - 1>([&](int face) { conductance += known.conductance[face + 1]; });
        return {z[0] + residual * rough_quotient(Number(Real(1.1)), conductance)};
    }

    template <bool Finest, class Number>
    CHHS_INLINE static std::array<Number, terms> restricted(const Coefficients<Number, dims, terms>& known,
                                                            Correction<Number> z,
                                                            const std::array<Correction<Number>, 2 * dims>& next) {
        std::array<Number, terms> result = known.terms;
        for_each_index<2 * dims>([&](int face) { add_face(result, known.conductance[face], {}, z, next[face]); });
        return result;
    }

    template <bool Finest, class Number>
    CHHS_INLINE static std::array<Number, terms> without_faces(const Coefficients<Number, dims, terms>& known,
                                                               Correction<Number> /*z*/) {
        return known.terms;
    }

    template <class Number>
    CHHS_INLINE static void add_face(std::array<Number, terms>& result, Number conductance, Number /*stiffness*/,
                                     const Correction<Number>& z, const Correction<Number>& next) {
        result[0] += conductance * (next[0] - z[0]);
    }

    template <class Number, class Sums>
    CHHS_INLINE static void tally(Correction<Number> z, Number baseline, Sums& sums) {
        sums.add(PressureTally::product, widened(z[0]) * widened(baseline));
    }
};

}  // namespace chhs
