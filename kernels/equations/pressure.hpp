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

/// The equations of the cells in one half of a row, in the manner of PhaseEquations.
template <class Number, int Dimensions>
class PressureEquations {
public:
    using Real = Number;
    using Sums = PressureTally;
    static constexpr int dims = Dimensions, parts = 1, terms = 1;
    using Correction = std::array<Real, parts>;

    struct Cell {
        Real z, residual, conductance_sum;

        [[nodiscard]] CHHS_INLINE Correction relaxed() const { return {z + Real(1.1) * residual / conductance_sum}; }
        [[nodiscard]] CHHS_INLINE std::array<Real, terms> restricted() const { return {residual}; }
    };

    CHHS_INLINE static Tally tally(Correction z, Real baseline) { return {{double{z[0]} * baseline}}; }

    CHHS_INLINE PressureEquations(const Level<Real>& level, const LayerView<Real>& layer, int row, int half)
        : conductance_(level, layer.conductance, row, half),
          r_(layer.terms + row * level.terms.line_size() + half * level.terms.half_pitch) {}

    /// A wall is a face of no conductance, so all cells are alike.
    [[nodiscard]] CHHS_INLINE static bool starts_at_edge() { return false; }
    [[nodiscard]] CHHS_INLINE static bool ends_at_edge() { return false; }

    template <Cells, class Neighbour>
    CHHS_INLINE Cell cell(int pair, Correction z, Neighbour neighbour) const {
        Cell result{z[0], r_[pair], Real(-0.0)};
        for_each_index<2 * dims>([&](int face) {
            const Real conductance = conductance_(face / 2, face % 2, pair);
            result.residual += conductance * (neighbour(face / 2, face % 2)[0] - z[0]);
            result.conductance_sum += conductance;
        });
        return result;
    }

private:
    RowConductance<Real, dims> conductance_;
    const Real* r_;
};

}  // namespace chhs
