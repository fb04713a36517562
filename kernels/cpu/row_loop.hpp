// The hot loop of the CPU back end: the equations of the cells of one colour in a row.
#pragma once

#include <array>

#include "kernels/cpu/pack.hpp"
#include "kernels/level.hpp"

namespace chhs::cpu {

/// The address of the pack that starts at `pair`, in a row of a SplitArray. `pair` may run on into the following rows.
template <int Components, class Value>
CHHS_INLINE Value* pack_at(Value* row, Index pair, int half, int component) {
    const Index in_group = vector_bytes < group_pairs * sizeof(Value) ? pair & (group_pairs - 1) : 0;
    return row + ((pair - in_group) * 2 + half * group_pairs) * Components + component * group_pairs + in_group;
}

/// A software prefetch stream, of four values for each pair of cells.
template <class Real>
struct Prefetch {
    static constexpr int values = 4;

    const Real* start = nullptr;
    Index values_per_pair = 0;

    /// Always inlined: GCC takes a function that only prefetches for a no-op, and drops the calls to it.
    __attribute__((always_inline)) void ask(Index pair) const {
        constexpr int line = 64 / sizeof(Real);
        if (start == nullptr) return;
#pragma GCC unroll 4
        for (int i = 0; i < values * Pack<Real>::size / line; ++i) {
            __builtin_prefetch(start + pair * values_per_pair + i * line, 0, 2);
        }
    }
};

/// The first of some consecutive rows with the same stencil, and its neighbours along the other axes.
template <class Real, int Dims>
struct RowView {
    Real* correction;
    std::array<const Real*, 2 * (Dims - 1)> next;  ///< corrections, by axis, below and above
    const Real* terms;
    const Real* conductance;
    std::array<const Real*, Dims - 1> conductance_below;
    std::array<Extent<Real>, Dims - 1> extent;
};

template <class Equations, bool Finest>
class RowLoop {
    using Real = typename Equations::Real;
    using Number = Pack<Real>;
    using Correction = typename Equations::template Correction<Number>;
    static constexpr int dims = Equations::dims, parts = Equations::parts;
    static constexpr int terms = Finest ? Equations::finest_terms : Equations::terms;

public:
    explicit RowLoop(const Level<Real>& level)
        : inner_{level.width[x_axis], level.stiffness[x_axis], level.stiffness[x_axis]},
          first_below_(choose(Number::first(1), level.extent(x_axis, 0).below, inner_.below)) {
        const int last = level.mesh.cells[x_axis] - 1;
        last_correction_ = SplitArray<Real>::place(last / 2, last % 2, parts);
        last_conductance_ = SplitArray<Real>::place(last / 2, last % 2, dims);
        for (const int half : {0, 1}) {
            End& end = ends_[half];
            end.pair = (level.cells_in_half(half) - 1) / Number::size * Number::size;
            end.count = level.cells_in_half(half) - end.pair;
            end.before_last_cell = end.count - (last % 2 == half ? 1 : 0);
            end.width = choose(Number::first(end.before_last_cell), inner_.width, level.extent(x_axis, last).width);
            end.above = choose(Number::first(end.before_last_cell), inner_.above, level.extent(x_axis, last).above);
        }
    }

    /// Calls `use(pair, count, coefficients, correction, neighbours)` for each pack of cells in the row that starts at
    /// the pair `start` of the view. The first `count` cells of the pack exist.
    template <int Half, class Use>
    CHHS_INLINE void run(const RowView<Real, dims>& view, Index start, Prefetch<Real> ahead, const Use use) const {
        const End& end = ends_[Half];
        const auto correction = [](const Real* row, Index pair, int half) {
            Correction x;
            for_each_index<parts>([&](int part) { x[part] = Number::load(pack_at<parts>(row, pair, half, part)); });
            return x;
        };
        const auto conductance = [](const Real* row, Index pair, int half, int axis) {
            return Number::load(pack_at<dims>(row, pair, half, axis));
        };

        // The neighbours beyond the two ends of the row. Across a wall they are multiplied by zero.
        const Real* first_cell = view.correction + start * 2 * parts;
        Correction before, after;
        for_each_index<parts>([&](int part) {
            before[part] = first_cell[last_correction_ + part * group_pairs];
            after[part] = first_cell[part * group_pairs];
        });
        Number conductance_before = view.conductance[start * 2 * dims + last_conductance_];
        const Extent<Number> inner = inner_;
        Number stiffness_below = Half == 0 ? first_below_ : inner.below;

        const auto visit = [&](Index pair, bool last) {
            Coefficients<Number, dims, terms> known;
            std::array<Correction, 2 * dims> next;
            for_each_index<terms>(
                [&](int i) { known.terms[i] = Number::load(pack_at<terms>(view.terms, pair, Half, i)); });

            next[0] = next[1] = correction(view.correction, pair, 1 - Half);
            known.conductance[0] = conductance(view.conductance, pair, 1 - Half, x_axis);
            known.conductance[1] = conductance(view.conductance, pair, Half, x_axis);
            if constexpr (Half == 0) {
                const auto shift = [](Number& now, Number& then) {
                    now = now.lower_neighbours(std::exchange(then, now));
                };
                for_each_index<parts>([&](int part) { shift(next[0][part], before[part]); });
                shift(known.conductance[0], conductance_before);
            } else {
                const Correction coming = correction(view.correction, pair + Number::size, 0);
                for_each_index<parts>([&](int part) { next[1][part] = next[1][part].upper_neighbours(coming[part]); });
            }
            known.extent[x_axis] = {inner.width, std::exchange(stiffness_below, inner.below), inner.above};
            if (last) {
                const auto inside = Number::first(end.before_last_cell);
                for_each_index<parts>([&](int part) { next[1][part] = choose(inside, next[1][part], after[part]); });
                known.extent[x_axis].width = end.width;
                known.extent[x_axis].above = end.above;
            }

            for_each_index<dims - 1>([&](int other) {
                const int axis = other + 1;
                next[2 * axis] = correction(view.next[2 * other], pair, Half);
                next[2 * axis + 1] = correction(view.next[2 * other + 1], pair, Half);
                known.conductance[2 * axis] = conductance(view.conductance_below[other], pair, Half, axis);
                known.conductance[2 * axis + 1] = conductance(view.conductance, pair, Half, axis);
                known.extent[axis] = {view.extent[other].width, view.extent[other].below, view.extent[other].above};
            });
            ahead.ask(pair);
            use(pair, last ? end.count : Number::size, known, correction(view.correction, pair, Half), next);
        };
        const Index last_pair = start + end.pair;
        for (Index pair = start; pair < last_pair; pair += Number::size) visit(pair, false);
        visit(last_pair, true);
    }

private:
    /// The last pack of a half.
    struct End {
        int pair, count, before_last_cell;
        Number width, above;
    };

    Extent<Number> inner_;
    Number first_below_;
    Index last_correction_, last_conductance_;  // the places of a row's last cell
    std::array<End, 2> ends_;
};

}  // namespace chhs::cpu
