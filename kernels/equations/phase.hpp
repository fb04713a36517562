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

/// The equations of the cells in one half of a row.
template <class Number, int Dimensions>
class PhaseEquations {
public:
    using Real = Number;
    using Sums = PhaseTally;
    static constexpr int dims = Dimensions, parts = 2, terms = 4;
    using Correction = std::array<Real, parts>;

    /// The two equations of one cell at the present correction.
    struct Cell {
        Real f, m;
        Real volume;
        Real r1, r2;  ///< the residuals, once every face is coupled
        Real a, b;    ///< the cubic for a further correction, expanded about f
        Real conductance_sum, stiffness_sum;

        CHHS_INLINE void couple(Real conductance, Real stiffness, Correction next) {
            r1 += conductance * (next[m_part] - m);
            r2 -= stiffness * (next[f_part] - f);
            conductance_sum += conductance;
            stiffness_sum += stiffness;
        }

        /// One Newton step on the 2x2 system, with the neighbours held. A slightly longer step smooths better, at no
        /// cost: it saves a sixth of the cycles in 3D.
        [[nodiscard]] CHHS_INLINE Correction relaxed() const {
            constexpr Real over_relaxation = dims == 2 ? 1.05 : 1.1;
            const Real slope = a + stiffness_sum;
            const Real inverse = over_relaxation / (volume * volume + conductance_sum * slope);
            return {f + (volume * r1 - conductance_sum * r2) * inverse, m + (volume * r2 + slope * r1) * inverse};
        }

        /// What the cell adds to the terms of its coarse cell.
        [[nodiscard]] CHHS_INLINE std::array<Real, terms> restricted() const { return {r1, r2, b, a}; }
    };

    /// `baseline` is f before the cycle.
    CHHS_INLINE static Tally tally(Correction x, Real baseline) {
        const Real f = x[f_part], m = x[m_part];
        return {{f, (f - baseline) * (f - baseline), f * f + m * m}};
    }

    CHHS_INLINE PhaseEquations(const Level<Real>& level, const LayerView<Real>& layer, int row, int half)
        : conductance_(level, layer.conductance, row, half),
          width_(level.width[x_axis]),
          last_width_(level.last_width[x_axis]),
          a_scale_(level.finest ? 0 : 1),
          a_scale_per_b_(level.finest ? Real(1.0 / 3) : 0),
          first_pair_(half == 0 ? 0 : -1),
          last_pair_(half != (level.mesh.cells[x_axis] & 1) ? level.pairs() - 1 : -1) {
        const Real depth = dims == 3 ? level.width_of(row_axis, row) : 1;
        section_ = layer.height * depth;
        stiffness_[x_axis] = {level.stiffness[x_axis] * section_, level.stiffness_of(x_axis, 0) * section_};
        stiffness_[layer_axis] = {layer.stiffness[0] * depth, layer.stiffness[1] * depth};
        if constexpr (dims == 3) {
            stiffness_[row_axis] = {level.stiffness_of(row_axis, row) * layer.height,
                                    level.stiffness_of(row_axis, row + 1) * layer.height};
        }
        const Index pitch = level.terms.half_pitch;
        const Real* first = layer.terms + row * level.terms.line_size() + half * pitch;
        terms_ = {first, first + 2 * pitch, first + 4 * pitch, first + (level.finest ? 4 : 6) * pitch};
    }

    /// Whether the first or the last cell of this half row needs Cells::any.
    [[nodiscard]] CHHS_INLINE bool starts_at_edge() const { return first_pair_ >= 0; }
    [[nodiscard]] CHHS_INLINE bool ends_at_edge() const { return last_pair_ >= 0; }

    /// `neighbour(axis, side)` gives the correction in the cell below (0) or above (1).
    template <Cells Kind, class Neighbour>
    CHHS_INLINE Cell cell(int pair, Correction x, Neighbour neighbour) const {
        const bool first = Kind == Cells::any && pair == first_pair_, last = Kind == Cells::any && pair == last_pair_;
        const Real usual = width_, odd = last_width_, inner = stiffness_[x_axis][0], edge = stiffness_[x_axis][1];
        const Real width = last ? odd : usual, volume = Kind == Cells::inner_finest ? 1 : width * section_;
        const Real b = terms_[b_term][pair];
        const Real a = Kind == Cells::inner_finest ? b * b * Real(1.0 / 3)
                       : Kind == Cells::inner      ? terms_[a_term][pair]
                                                   : terms_[a_term][pair] * (a_scale_ + a_scale_per_b_ * b);

        // Horner's rule gives the cubic and its derivatives together.
        const Real f = x[f_part], m = x[m_part], vf = volume * f, linear = b + vf, quadratic = a + f * linear;
        Cell result{f,
                    m,
                    volume,
                    terms_[r1_term][pair] - vf,
                    terms_[r2_term][pair] - volume * m + f * quadratic,
                    quadratic + f * (linear + vf),
                    linear + 2 * vf,
                    Real(-0.0),  // unlike +0, the compiler may drop this from a sum
                    Real(-0.0)};
        result.couple(conductance_(x_axis, 0, pair), first ? edge : inner, neighbour(x_axis, 0));
        result.couple(conductance_(x_axis, 1, pair), last ? edge : inner, neighbour(x_axis, 1));
        for (int axis = 1; axis < dims; ++axis) {
            result.couple(conductance_(axis, 0, pair), stiffness_[axis][0] * width, neighbour(axis, 0));
            result.couple(conductance_(axis, 1, pair), stiffness_[axis][1] * width, neighbour(axis, 1));
        }
        return result;
    }

private:
    RowConductance<Real, dims> conductance_;
    Real width_, last_width_, section_;  // a cell's volume is its width times the section
    Real a_scale_, a_scale_per_b_;       // make a = b^2 / 3 on the finest level with no branch in the loop
    int first_pair_, last_pair_;         // where the row's first and last cell are; -1 if in the other half
    std::array<std::array<Real, 2>, dims> stiffness_;  // along x inside and at the ends; else below and above
    std::array<const Real*, terms> terms_;
};

}  // namespace chhs
