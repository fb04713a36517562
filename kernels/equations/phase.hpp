// The equations of a level for the corrections d to phi and e to mu:
//
//     volume d - sum over faces of D (e_next - e)                               = phi residual
//     volume e - (a d + b d^2 + volume d^3) + sum over faces of E (d_next - d)  = mu residual
//
// D is the conductance and E the stiffness of a face. The cubic is the sum of FreeEnergy::local_cubic() over the finest
// cells. So a coarse cell that holds both phases keeps their slope, although its mean phi is near 0.
#pragma once

#include "kernels/level.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// The components of a correction, and of Level::terms. On the finest level a = b^2 / 3, and is not stored.
inline constexpr int phi_part = 0, mu_part = 1;
inline constexpr int phi_residual = 0, mu_residual = 1, quadratic_term = 2, linear_term = 3;

struct PhaseTally : Tallied<Slot::smooth, 3> {
    enum Sum { correction, update_squared, size_squared };
};

template <class Precision, int Dims>
struct PhaseEquations {
    using Real = Precision;
    using Totals = PhaseTally;
    static constexpr int dims = Dims, parts = 2, terms = 4, finest_terms = 3;

    template <class Number>
    using Correction = std::array<Number, parts>;

    /// One Newton step on a cell's two equations, with its neighbours held. `x` is its correction, and `next` that
    /// beyond each face. Over-relaxation saves a sixth of the cycles in 3D.
    template <bool Finest, class Number, int Terms>
    CHHS_INLINE static Correction<Number> relaxed(const Coefficients<Number, dims, Terms>& known, Correction<Number> x,
                                                  const std::array<Correction<Number>, 2 * dims>& next) {
        constexpr Real over_relaxation = dims == 2 ? 1.05 : 1.1;
        const Cell<Finest, Number, Terms> cell(known, x[phi_part]);
        const Number d = x[phi_part], volume = cell.volume;

        // Linearised, they are  volume d + conductance e = first  and  slope d - volume e = second.
        Number first = known.terms[phi_residual],
               second = d * d * (cell.linear + volume * d) - known.terms[mu_residual];
        Number conductance = Real(-0.0), stiffness = Real(-0.0);  // unlike +0, the compiler may drop this from a sum
        for_each_index<2 * dims>([&](int i) {
            const int face = 2 * dims - 1 - i;  // the x faces come last, since their values arrive last
            first += known.conductance[face] * next[face][mu_part];
            second += cell.stiffness[face] * next[face][phi_part];
            conductance += known.conductance[face];
            stiffness += cell.stiffness[face];
        });
        const Number slope = cell.a + stiffness + d * (cell.linear + (cell.linear + volume * d));
        const Number inverse = rough_quotient(Number(over_relaxation), volume * volume + conductance * slope);
        return {(volume * first + conductance * second) * inverse + (1 - over_relaxation) * d,
                (slope * first - volume * second) * inverse + (1 - over_relaxation) * x[mu_part]};
    }

    /// What a cell adds to the terms of its coarse cell: its residuals, and the cubic expanded about d. The fluxes are
    /// formed from differences, so that their round-off cancels between neighbours.
    template <bool Finest, class Number, int Terms>
    CHHS_INLINE static std::array<Number, terms> restricted(const Coefficients<Number, dims, Terms>& known,
                                                            Correction<Number> x,
                                                            const std::array<Correction<Number>, 2 * dims>& next) {
        const Cell<Finest, Number, Terms> cell(known, x[phi_part]);
        std::array<Number, terms> result = without_faces<Finest>(known, x);
        for_each_index<2 * dims>(
            [&](int face) { add_face(result, known.conductance[face], cell.stiffness[face], x, next[face]); });
        return result;
    }

    template <bool Finest, class Number, int Terms>
    CHHS_INLINE static std::array<Number, terms> without_faces(const Coefficients<Number, dims, Terms>& known,
                                                               Correction<Number> x) {
        const Cell<Finest, Number, Terms> cell(known, x[phi_part]);
        const Number d = x[phi_part], vd = cell.volume * d, quadratic = cell.a + d * cell.linear;
        return {known.terms[phi_residual] - vd, known.terms[mu_residual] - cell.volume * x[mu_part] + d * quadratic,
                cell.linear + 2 * vd, quadratic + d * (cell.linear + vd)};
    }

    template <class Number>
    CHHS_INLINE static void add_face(std::array<Number, terms>& result, Number conductance, Number stiffness,
                                     const Correction<Number>& x, const Correction<Number>& next) {
        result[phi_residual] += conductance * (next[mu_part] - x[mu_part]);
        result[mu_residual] += stiffness * (x[phi_part] - next[phi_part]);
    }

    /// `baseline` is d before the cycle.
    template <class Number, class Sums>
    CHHS_INLINE static void tally(Correction<Number> x, Number baseline, Sums& sums) {
        const Number d = x[phi_part], e = x[mu_part];
        sums.add(PhaseTally::correction, widened(d));
        sums.add(PhaseTally::update_squared, widened((d - baseline) * (d - baseline)));
        sums.add(PhaseTally::size_squared, widened(d * d + e * e));
    }

private:
    /// The cubic is d (a + d linear).
    template <bool Finest, class Number, int Terms>
    struct Cell {
        Number volume, a, linear;
        std::array<Number, 2 * dims> stiffness;

        CHHS_INLINE Cell(const Coefficients<Number, dims, Terms>& known, Number d) {
            const auto width = [&](int axis) { return Finest || axis >= dims ? Number(1) : known.extent[axis].width; };
            const PerAxis<Number> area{width(layer_axis) * width(row_axis), width(x_axis) * width(row_axis),
                                       width(x_axis) * width(layer_axis)};
            const Number b = known.terms[quadratic_term];
            volume = width(x_axis) * area[x_axis];
            a = Finest ? b * b * Real(1.0 / 3) : known.terms[Terms - 1];
            linear = b + volume * d;
            for_each_index<dims>([&](int axis) {
                stiffness[2 * axis] = area[axis] * known.extent[axis].below;
                stiffness[2 * axis + 1] = area[axis] * known.extent[axis].above;
            });
        }
    };
};

}  // namespace chhs
