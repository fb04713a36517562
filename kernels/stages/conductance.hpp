// The conductances of the levels, which both multigrids treat alike.
#pragma once

#include "kernels/level.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// Repeats the first conductance along x after the last, as the last cell's upper face.
template <class Real>
CHHS_INLINE void close_row(const Level<Real>& level, int layer, int row) {
    const Index line = level.mesh.line(layer, row);
    level.conductance.at(line, x_axis, level.mesh.cells[x_axis]) = level.conductance.at(line, x_axis, 0);
}

/// A coarse face's conductance is the sum over the fine faces that it covers, halved if the centres are twice as far.
template <class Real>
struct CoarsenConductance : Tallied<> {
    Level<Real> fine;
    Level<Real> level;

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site) const {
        const auto first = [&](int axis, int index) { return fine.halved[axis] ? 2 * index : index; };
        const auto is_paired = [&](int axis, int index) {
            return fine.halved[axis] && 2 * index + 1 < fine.mesh.cells[axis];
        };
        const Index to_next_row = is_paired(row_axis, site.row) ? fine.conductance.line_size() : 0;
        const Index to_next_layer =
            is_paired(layer_axis, site.layer) ? fine.conductance.line_size() * fine.mesh.cells[row_axis] : 0;
        const Index pitch = fine.conductance.half_pitch;
        const Index along_x = fine.halved[x_axis] ? site.x() : site.half * pitch + site.pair;
        const Real* corner =
            fine.conductance.row(fine.mesh.line(first(layer_axis, site.layer), first(row_axis, site.row)), 0) + along_x;

        // Sums over the one or two fine cells along an axis.
        const auto over_x = [&](const Real* face) { return *face + (is_paired(x_axis, site.x()) ? face[pitch] : 0); };
        const auto over = [](Index step, const Real* face, auto value) {
            return value(face) + Real(step != 0) * value(face + step);
        };
        const auto over_rows = [&](const Real* face, auto value) {
            return Dims == 3 ? over(to_next_row, face, value) : value(face);
        };
        const auto over_layers = [&](const Real* face) {
            return over(to_next_layer, face, [](const Real* one) { return *one; });
        };
        const auto store = [&](int axis, Real sum) {
            const Real scale = level.mesh.cells[axis] == 1 ? 0 : fine.halved[axis] ? 0.5 : 1;
            level.conductance.row(level.mesh.line(site.layer, site.row), axis, site.half)[site.pair] = scale * sum;
        };

        store(x_axis, over_rows(corner, over_layers));
        store(layer_axis, over_rows(corner + 2 * layer_axis * pitch, over_x));
        if constexpr (Dims == 3) store(row_axis, over(to_next_layer, corner + 2 * row_axis * pitch, over_x));
        return {};
    }

    CHHS_INLINE void after_row(int layer, int row) const { close_row(level, layer, row); }
};

}  // namespace chhs
