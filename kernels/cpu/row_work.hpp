// The work of a multigrid pass on some rows of one layer: prolongation, a half-sweep, reduction or restriction. Layers
// and rows may lie beyond the ends of a periodic axis. kernels/cpu/wavefront.hpp gives the order that is safe.
//
// A seam is the boundary of a periodic axis with an odd number of cells, where two neighbours have the same colour.
#pragma once

#include <algorithm>

#include "kernels/cpu/pack_tally.hpp"
#include "kernels/cpu/row_loop.hpp"
#include "kernels/cpu/site.hpp"

namespace chhs::cpu {

/// The rows [first, end).
using RowRange = Layers;

/// A thread's own memory.
template <class Real>
struct RowScratch {
    Real* coarse_terms;  ///< the sums for the rows of one coarse layer; zeros between uses
    Real* seam_row;      ///< across a seam, the later of two neighbours reads a copy of the earlier one
    Real* seam_layers;   ///< one for each half-sweep
};

template <class Equations, bool Finest>
class RowWork {
    using Real = typename Equations::Real;
    using Number = Pack<Real>;
    static constexpr int dims = Equations::dims, parts = Equations::parts, terms = Equations::terms;

public:
    /// `lead` is the prefetch distance, in layers ahead of the newest one; 0 for none.
    RowWork(const Level<Real>& level, const Level<Real>& coarse, const Pass& pass, RowScratch<Real> scratch, int lead)
        : level_(level),
          coarse_(coarse),
          pass_(pass),
          target_(level.corrections[pass.target]),
          scratch_(scratch),
          row_pairs_(target_.row_size / (2 * parts)),
          loop_(level) {
        if (lead == 0) return;
        auto* next = coming_.begin();
        const auto ask = [&](const SplitArray<Real>& array, int layers) {
            for (int first = 0; first < 2 * array.components; first += Prefetch<Real>::values) {
                *next = array;
                next++->data += layers * array.layer_size + first * group_pairs;
            }
        };
        ask(level.terms, lead - 1);
        ask(level.conductance, lead - 1);
        ask(target_, lead);
        if (pass.source != Pass::zero && pass.source != pass.target) ask(level.corrections[pass.source], lead);
    }

    /// Prolongation: target = source + weight * the coarse correction.
    __attribute__((flatten, noinline)) void load(Layers layers, RowRange rows) const {
        for_each_row(layers, rows, [&](int layer, int row) {
            const int home = level_.mesh.home(layer);
            Real* to = target_.row(home, row);
            const Real* from = pass_.source == Pass::zero ? nullptr : level_.corrections[pass_.source].row(home, row);
            if (pass_.coarse == Pass::zero) {
                from == nullptr ? std::fill_n(to, target_.row_size, Real{0}) : std::copy_n(from, target_.row_size, to);
                return;
            }
            const Real* parents = coarse_.corrections[pass_.coarse].row(
                coarse_.mesh.home(level_.parent(layer_axis, home)), level_.halved[row_axis] ? row / 2 : row);
            if (from == nullptr) from = std::fill_n(to, target_.row_size, Real{0}) - target_.row_size;
            level_.halved[x_axis] ? add_parents<true>(from, parents, to) : add_parents<false>(from, parents, to);
        });
    }

    /// A half-sweep, which began at the layer `first_layer`. Across a seam, the later of two neighbours
    /// reads a copy of the earlier one from before its update.
    __attribute__((flatten, noinline)) void relax(int half_sweep, Layers layers, RowRange rows, int first_layer) const {
        const Mesh& mesh = level_.mesh;
        for_each_run(layers, rows, [&](Run run) {
            RowView<Real, dims> view = view_of(run);
            if (mesh.has_seam(layer_axis)) {
                Real* copy = scratch_.seam_layers + (half_sweep - 1) * target_.layer_size + run.row * target_.row_size;
                if (run.index == mesh.cells[layer_axis] - 1)
                    std::copy_n(view.correction, run.count * target_.row_size, copy);
                if (run.index == 0 && run.layer > first_layer) view.next[0] = copy;
            }
            if (dims == 3 && mesh.has_seam(row_axis)) {
                if (run.row == mesh.cells[row_axis] - 1)
                    std::copy_n(view.correction, target_.row_size, scratch_.seam_row);
                if (run.row == 0) view.next[view.next.size() - 2] = scratch_.seam_row;
            }
            const Prefetch<Real> ahead = prefetch(half_sweep - 1, run, half_sweep);
            int half = pass_.half(half_sweep, run.index, run.row);
            for (Index start = 0, end = run.count * row_pairs_; start < end; start += row_pairs_, half ^= 1) {
                half == 0 ? relax_half<0>(view, start, ahead) : relax_half<1>(view, start, ahead);
            }
        });
    }

    __attribute__((flatten, noinline)) Tally tally(int layer, RowRange rows) const {
        using Values = SiteValues<Real>;
        typename Equations::Totals::template Of<Pack<double>> sums;
        for_each_row({layer, layer + 1}, rows, [&](int /*layer*/, int row) {
            const int home = level_.mesh.home(layer);
            const Real* cells = target_.row(home, row);
            const Real* baseline =
                pass_.baseline == Pass::zero ? nullptr : level_.corrections[pass_.baseline].row(home, row);
            const auto add = [&](Index place, auto&& to) {
                std::array<Values, parts> x;
                for_each_index<parts>([&](int part) { x[part] = Values::load(cells + place + part * group_pairs); });
                Equations::tally(x, baseline == nullptr ? 0 : Values::load(baseline + place), to);
            };
            const int whole = level_.cells_in_half(1) / group_pairs * group_pairs;
            for (Index place = 0; place < whole * 2 * parts; place += parts * group_pairs) {
                for_each_index<group_pairs / site_cells>([&](int i) { add(place + i * site_cells, sums); });
            }
            for (const int half : {0, 1}) {
                for (int pair = whole; pair < level_.cells_in_half(half); pair += site_cells) {
                    add(target_.place(pair, half, parts), FirstLanes(sums, level_.cells_in_half(half) - pair));
                }
            }
        });
        return total_of(sums);
    }

    /// Writes the terms of each coarse row whose last child is among these.
    __attribute__((flatten, noinline)) void restrict_rows(Layers layers, RowRange rows) const {
        const int wave = 2 * pass_.sweeps + 1;
        const RowRange whole_rows = dims == 2 ? rows : whole_families(row_axis, rows);
        const int other_half = level_.halved[x_axis] ? 0 : terms * group_pairs;  // if x is halved, pair i is cell i
        int slot = 0;
        for_each_run(whole_families(layer_axis, layers), whole_rows, [&](Run run) {
            const RowView<Real, dims> view = view_of(run);
            const std::array ahead{prefetch(wave - 1, run, wave), prefetch(wave, run, wave)};
            if (run.starts_layer) slot = 0;
            for (int i = 0; i < run.count; ++i) {
                const int index = dims == 2 ? run.index + i : run.index, row = dims == 2 ? 0 : run.row + i;
                Real* sums = scratch_.coarse_terms + slot * row_pairs_ * 2 * terms;
                add_to_coarse<0>(view, i * row_pairs_, ahead[0], sums);
                add_to_coarse<1>(view, i * row_pairs_, ahead[1], sums + other_half);
                if (dims == 3 && !is_last_child(row_axis, row)) continue;
                if (dims == 3) ++slot;
                if (!is_last_child(layer_axis, index)) continue;
                store_coarse_terms(sums, coarse_.terms.row(level_.halved[layer_axis] ? index / 2 : index,
                                                           level_.halved[row_axis] ? row / 2 : row));
            }
        });
    }

private:
    /// Contiguous rows with the same stencil: either one boundary row, or several interior ones.
    struct Run {
        int layer;
        int index;  // of the layer, inside the grid
        int row;
        int count;
        bool starts_layer;
    };

    template <class Visit>
    CHHS_INLINE void for_each_run(Layers layers, RowRange rows, const Visit& visit) const {
        const PerAxis<int>& cells = level_.mesh.cells;
        const auto length = [](int index, int extent, int left) {
            return index == 0 ? 1 : std::clamp(extent - 1 - index, 1, left);
        };
        for (int layer = layers.first, row = rows.first; layer < layers.end && row < rows.end;) {
            Run run{layer, wrap(layer, cells[layer_axis]), inside(row), 0, row == rows.first};
            if constexpr (dims == 2) {
                layer += run.count = length(run.index, cells[layer_axis], layers.end - layer);
            } else {
                row += run.count = length(run.row, cells[row_axis], rows.end - row);
                if (row == rows.end) ++layer, row = rows.first;
            }
            visit(run);
        }
    }

    [[nodiscard]] CHHS_INLINE int inside(int row) const {
        return dims == 2 ? 0 : wrap(row, level_.mesh.cells[row_axis]);
    }

    template <class Visit>
    CHHS_INLINE void for_each_row(Layers layers, RowRange rows, const Visit& visit) const {
        for (int layer = layers.first; layer < layers.end; ++layer) {
            for (int row = rows.first; row < (dims == 2 ? 1 : rows.end); ++row) visit(layer, inside(row));
        }
    }

    [[nodiscard]] CHHS_INLINE bool is_last_child(int axis, int index) const {
        return !level_.halved[axis] || index % 2 == 1 || index == level_.mesh.cells[axis] - 1;
    }

    [[nodiscard]] CHHS_INLINE Layers whole_families(int axis, Layers range) const {
        const auto start = [&](int at) {
            return is_last_child(axis, wrap(at - 1, level_.mesh.cells[axis])) ? at : at - 1;
        };
        return {start(range.first), start(range.end)};
    }

    /// The prefetch stream for visit number `turn` to rows that lie `age` layers behind the newest.
    [[nodiscard]] CHHS_INLINE Prefetch<Real> prefetch(int turn, Run run, int age) const {
        const SplitArray<Real>& array = coming_[turn];
        if (array.data == nullptr) return {};
        return {array.row(level_.mesh.home(run.layer) + age, run.row), 2 * array.components};
    }

    [[nodiscard]] CHHS_INLINE RowView<Real, dims> view_of(Run run) const {
        const Mesh& mesh = level_.mesh;
        const int row = run.row, home = mesh.ghosts > 0 ? run.layer : run.index;
        const int below = mesh.ghosts == 0 && home == 0 ? mesh.cells[layer_axis] - 1 : home - 1;
        const int above = mesh.ghosts == 0 && home == mesh.cells[layer_axis] - 1 ? 0 : home + 1;
        RowView<Real, dims> view{.correction = target_.row(home, row),
                                 .next = {target_.row(mesh.is_open(layer_axis, run.index) ? below : home, row),
                                          target_.row(mesh.is_open(layer_axis, run.index + 1) ? above : home, row)},
                                 .terms = level_.terms.row(home, row),
                                 .conductance = level_.conductance.row(home, row),
                                 .conductance_below = {level_.conductance.row(below, row)},
                                 .extent = {level_.extent(layer_axis, run.index)}};
        if constexpr (dims == 3) {
            const int before = (row == 0 ? mesh.cells[row_axis] : row) - 1,
                      after = row + 1 == mesh.cells[row_axis] ? 0 : row + 1;
            view.next[2] = target_.row(home, mesh.is_open(row_axis, row) ? before : row);
            view.next[3] = target_.row(home, mesh.is_open(row_axis, row + 1) ? after : row);
            view.conductance_below[1] = level_.conductance.row(home, before);
            view.extent[1] = level_.extent(row_axis, row);
        }
        return view;
    }

    template <bool Halved>
    CHHS_INLINE void add_parents(const Real* from, const Real* parents, Real* to) const {
        const Number weight = Real(pass_.weight);
        for (int pair = 0, pairs = level_.pairs(); pair < pairs; pair += Number::size) {
            for_each_index<parts>([&](int part) {
                Number parent = Halved ? load_split<Number>(parents, pair, part, parts) : 0;
                for_each_index<2>([&](int half) {
                    if (!Halved) parent = Number::load(pack_at<parts>(parents, pair, half, part));
                    (Number::load(pack_at<parts>(from, pair, half, part)) + weight * parent)
                        .store(pack_at<parts>(to, pair, half, part));
                });
            });
        }
    }

    template <int Half>
    CHHS_INLINE void relax_half(const RowView<Real, dims>& view, Index start, Prefetch<Real> ahead) const {
        loop_.template run<Half>(view, start, ahead, [&](Index pair, int /*count*/, const auto&... cells) {
            const auto x = Equations::template relaxed<Finest>(cells...);
            for_each_index<parts>([&](int part) { x[part].store(pack_at<parts>(view.correction, pair, Half, part)); });
        });
    }

    template <int Half>
    CHHS_INLINE void add_to_coarse(const RowView<Real, dims>& view, Index start, Prefetch<Real> ahead,
                                   Real* sums) const {
        loop_.template run<Half>(view, start, ahead, [&](Index pair, int count, const auto&... cells) {
            const auto more = Equations::template restricted<Finest>(cells...);
            for_each_index<terms>([&](int term) {
                Real* sum = pack_at<terms>(sums, pair - start, 0, term);
                (Number::load(sum) + (count == Number::size ? more[term] : choose(Number::first(count), more[term], 0)))
                    .store(sum);
            });
        });
    }

    CHHS_INLINE void store_coarse_terms(Real* sums, Real* row) const {
        if (!level_.halved[x_axis]) {
            std::copy_n(sums, coarse_.terms.row_size, row);
            std::fill_n(sums, coarse_.terms.row_size, Real{0});
            return;
        }
        for (int pair = 0, pairs = level_.pairs(); pair < pairs; pair += Number::size) {
            for_each_index<terms>([&](int term) {
                store_split(Number::load(pack_at<terms>(sums, pair, 0, term)), row, pair, term, terms);
                Number(0).store(pack_at<terms>(sums, pair, 0, term));
            });
        }
    }

    const Level<Real>& level_;
    const Level<Real>& coarse_;
    Pass pass_;
    SplitArray<Real> target_;
    RowScratch<Real> scratch_;
    Index row_pairs_;  // including the padding of the last group
    RowLoop<Equations, Finest> loop_;
    std::array<SplitArray<Real>, 8> coming_{};  // what each visit to a row prefetches
};

}  // namespace chhs::cpu
