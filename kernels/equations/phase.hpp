// The equations of a level for a correction (f, m) to (phi, mu):
//
//     volume f - sum over faces of D (m_next - m)                               = r1
//     volume m - (a f + b f^2 + volume f^3) + sum over faces of E (f_next - f)  = r2
//
// D is the conductance and E the stiffness of a face. The cubic is (phi + f)^3 - phi^3 summed over the finest
// cells, so a coarse cell that holds both phases keeps their 3 phi^2 although its mean phi is near 0.
#pragma once

#include "kernels/level.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// The components of a correction, and of Level::terms. On the finest level a = b^2 / 3, and is not stored.
inline constexpr int f_part = 0, m_part = 1;
inline constexpr int r1_term = 0, r2_term = 1, b_term = 2, a_term = 3;

struct PhaseTally : Tallied<Slot::smooth, 3> {
    enum Sum { f, update_squared, size_squared };
};

template <class Precision, int Dims>
struct PhaseEquations {
    using Real = Precision;
    using Totals = PhaseTally;
    static constexpr int dims = Dims, parts = 2, terms = 4, finest_terms = 3;

    template <class Number>
    using Correction = std::array<Number, parts>;

    /// One Newton step on a cell's two equations, with its neighbours held. `x` is its correction, and `next` that
    /// beyond each face. A slightly longer step smooths better: it saves a sixth of the cycles in 3D.
    template <bool Finest, class Number, int Terms>
    CHHS_INLINE static Correction<Number> relaxed(const Coefficients<Number, dims, Terms>& known, Correction<Number> x,
                                                  const std::array<Correction<Number>, 2 * dims>& next) {
        constexpr Real stretch = dims == 2 ? 1.05 : 1.1;
        const Cell<Finest, Number, Terms> cell(known, x[f_part]);
        const Number f = x[f_part], volume = cell.volume;

        // Linearised, they are  volume f + conductance m = first  and  slope f - volume m = second.
        Number first = known.terms[r1_term], second = f * f * (cell.linear + volume * f) - known.terms[r2_term];
        Number conductance = Real(-0.0), stiffness = Real(-0.0);  // unlike +0, the compiler may drop this from a sum
        for_each_index<2 * dims>([&](int i) {
            const int face = 2 * dims - 1 - i;  // what changes along a row comes last
            first += known.conductance[face] * next[face][m_part];
            second += cell.stiffness[face] * next[face][f_part];
            conductance += known.conductance[face];
            stiffness += cell.stiffness[face];
        });
        const Number slope = cell.a + stiffness + f * (cell.linear + (cell.linear + volume * f));
        const Number inverse = rough_quotient(Number(stretch), volume * volume + conductance * slope);
        return {(volume * first + conductance * second) * inverse + (1 - stretch) * f,
                (slope * first - volume * second) * inverse + (1 - stretch) * x[m_part]};
    }

    /// What a cell adds to the terms of its coarse cell: its residuals, and the cubic expanded about f. The fluxes are
    /// formed from differences, so that their round-off cancels between neighbours.
    template <bool Finest, class Number, int Terms>
    CHHS_INLINE static std::array<Number, terms> restricted(const Coefficients<Number, dims, Terms>& known,
                                                            Correction<Number> x,
                                                            const std::array<Correction<Number>, 2 * dims>& next) {
        const Cell<Finest, Number, Terms> cell(known, x[f_part]);
        std::array<Number, terms> result = without_faces<Finest>(known, x);
        for_each_index<2 * dims>(
            [&](int face) { add_face(result, known.conductance[face], cell.stiffness[face], x, next[face]); });
        return result;
    }

    template <bool Finest, class Number, int Terms>
    CHHS_INLINE static std::array<Number, terms> without_faces(const Coefficients<Number, dims, Terms>& known,
                                                               Correction<Number> x) {
        const Cell<Finest, Number, Terms> cell(known, x[f_part]);
        const Number f = x[f_part], vf = cell.volume * f, quadratic = cell.a + f * cell.linear;
        return {known.terms[r1_term] - vf, known.terms[r2_term] - cell.volume * x[m_part] + f * quadratic,
                cell.linear + 2 * vf, quadratic + f * (cell.linear + vf)};
    }

    template <class Number>
    CHHS_INLINE static void add_face(std::array<Number, terms>& result, Number conductance, Number stiffness,
                                     const Correction<Number>& x, const Correction<Number>& next) {
        result[r1_term] += conductance * (next[m_part] - x[m_part]);
        result[r2_term] += stiffness * (x[f_part] - next[f_part]);
    }

    /// `baseline` is f before the cycle.
    template <class Number, class Sums>
    CHHS_INLINE static void tally(Correction<Number> x, Number baseline, Sums& sums) {
        const Number f = x[f_part], m = x[m_part];
        sums.add(PhaseTally::f, widened(f));
        sums.add(PhaseTally::update_squared, widened((f - baseline) * (f - baseline)));
        sums.add(PhaseTally::size_squared, widened(f * f + m * m));
    }

private:
    /// The cubic is f (a + f linear).
    template <bool Finest, class Number, int Terms>
    struct Cell {
        Number volume, a, linear;
        std::array<Number, 2 * dims> stiffness;

        CHHS_INLINE Cell(const Coefficients<Number, dims, Terms>& known, Number f) {
            const auto width = [&](int axis) { return Finest || axis >= dims ? Number(1) : known.extent[axis].width; };
            const PerAxis<Number> area{width(layer_axis) * width(row_axis), width(x_axis) * width(row_axis),
                                       width(x_axis) * width(layer_axis)};
            const Number b = known.terms[b_term];
            volume = width(x_axis) * area[x_axis];
            a = Finest ? b * b * Real(1.0 / 3) : known.terms[Terms - 1];
            linear = b + volume * f;
            for_each_index<dims>([&](int axis) {
                stiffness[2 * axis] = area[axis] * known.extent[axis].below;
                stiffness[2 * axis + 1] = area[axis] * known.extent[axis].above;
            });
        }
    };
};

}  // namespace chhs
