// The conductances of the levels, which both multigrids treat alike.
#pragma once

#include "kernels/level.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// Keeps a value of each of a cell's upper faces as its conductance, and on a refined grid of its lower ones too.
template <class Real, class Site, class Faces>
CHHS_INLINE void set_conductance(const Level<Real>& level, const Site& site, const Faces& faces, int value) {
    for_each_index<Faces::dims>([&](int axis) {
        site.set(level.conductance, axis, faces.upper[axis][value]);
        if constexpr (requires { Site::keeps_lower_faces; })
            site.set(level.conductance, Faces::dims + axis, faces.lower[axis][value]);
    });
}

/// A coarse face's conductance is the sum over the fine faces that it covers, halved if the centres are twice as far.
template <class Real>
struct CoarsenConductance {
    using Totals = Tallied<>;
    static constexpr bool needs_uniform_grid = true;

    Level<Real> fine;
    Level<Real> level;

    template <class Site, class Sums>
    CHHS_INLINE void on_cell(const Site& site, Sums& /*sums*/) const {
        const auto first = [&](int axis, int index) { return fine.halved[axis] ? 2 * index : index; };
        const auto last = [&](int axis, int index) {
            return first(axis, index) + (fine.halved[axis] && 2 * index + 1 < fine.mesh.cells[axis] ? 1 : 0);
        };
        const auto in_row = [&](int axis, int layer, int row) {
            if (!fine.halved[x_axis]) return site.in_row(layer, row).get(fine.conductance, axis);
            const auto child = [&](int half) {
                return site.in_row(layer, row).get_child(fine.conductance, axis, half);
            };
            return site.if_x_below(fine.cells_in_half(1), axis == x_axis ? child(1) : child(0) + child(1), child(0));
        };
        // The sum over the one or two children along `across`, unless that is the face's own axis.
        const auto over = [&](int across, int axis, int index, const auto& value) {
            const auto upper = value(last(across, index));
            if (across == axis || across >= Site::dims || first(across, index) == last(across, index)) return upper;
            return value(first(across, index)) + upper;
        };
        for_each_index<Site::dims>([&](int axis) {
            const auto sum = over(layer_axis, axis, site.layer, [&](int layer) {
                return over(row_axis, axis, site.row, [&](int row) { return in_row(axis, layer, row); });
            });
            site.set(level.conductance, axis,
                     Real(level.mesh.cells[axis] == 1 ? 0
                          : fine.halved[axis]         ? 0.5
                                                      : 1) *
                         sum);
        });
    }
};

}  // namespace chhs
