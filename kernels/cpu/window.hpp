// One multigrid pass over a band of layers, in a single trip through memory.
//
// A window of a few layers rolls up the band. The newest is loaded, each older one takes the next half-sweep, and the
// oldest is stored and restricted. The window starts and ends `reach` layers outside the band and repeats the work of
// the neighbouring bands there, so bands need no barrier and their edges change no bit.
#pragma once

#include <algorithm>
#include <span>

#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/cpu/lane_tally.hpp"
#include "kernels/cpu/row_loop.hpp"

namespace chhs::cpu {

template <class Equations>
class Window {
    using Real = typename Equations::Real;
    using Cell = typename Equations::Cell;
    static constexpr int dims = Equations::dims, parts = Equations::parts, terms = Equations::terms;

public:
    /// The number of values that a window needs at `memory`.
    static Index size_for(const Level<Real>& level) {
        const Index line = level.corrections[0].line_size(), layer = line * level.mesh.cells[row_axis];
        return line * 2 + layer * terms / parts + layer * most_depth * (has_seam(level.mesh, layer_axis) ? 2 : 1);
    }

    Window(const Level<Real>& level, const Level<Real>& coarse, const Pass& pass, Real* memory)
        : level_(level), coarse_(coarse), pass_(pass), depth_(pass.reach() + 2) {
        const auto take = [&](int components, Index lines) {
            const SplitArray<Real> array{memory, components, level.terms.half_pitch};
            memory += array.line_size() * lines;
            return array;
        };
        spare_ = take(parts, 2);
        coarse_terms_ = take(terms, rows());
        for (int age = 0; age < depth_; ++age) {
            layers_[age] = &storage_[age];
            layers_[age]->cells = take(parts, rows());
            layers_[age]->before_update = take(parts, has_seam(level.mesh, layer_axis) ? rows() : 0);
        }
    }

    /// `tallies` has a place for each layer of the band.
    void run(LayerRange band, std::span<Tally> tallies) {
        const int reach = pass_.reach();
        for (int front = band.first - reach, loaded = 0; front < band.end + reach; ++front, ++loaded) {
            std::rotate(layers_.begin(), layers_.begin() + depth_ - 1, layers_.begin() + depth_);
            load(front);
            // Each half-sweep reaches one layer less far from the band than the one before it.
            for (int age = 1; age <= std::min(2 * pass_.sweeps, loaded / 2); ++age) {
                if (layers_[age]->exists) relax(age, age < (loaded + 1) / 2);
            }
            const int done = front - reach;
            if (done < band.first) continue;
            store(reach, done);
            if (pass_.tallies) tallies[done - band.first] = tally(reach, done);
            if (pass_.restricts) restrict_layer(reach, done);
        }
    }

private:
    static constexpr int most_depth = 2 * traits.sweeps_per_pass + 3;

    struct Layer {
        SplitArray<Real> cells;
        SplitArray<Real> before_update;  // kept only by the last layer of an axis with a seam
        LayerView<Real> view;
        bool exists = false;
    };

    /// Whether the first and the last cell of an axis are neighbours of one colour.
    static bool has_seam(const Mesh& mesh, int axis) { return mesh.periodic[axis] && mesh.cells[axis] % 2 == 1; }

    [[nodiscard]] int rows() const { return dims == 2 ? 1 : level_.mesh.cells[row_axis]; }

    [[nodiscard]] bool exists(int layer) const {
        return level_.mesh.periodic[layer_axis] || (layer >= 0 && layer < level_.mesh.cells[layer_axis]);
    }

    __attribute__((noinline)) void load(int layer) {
        Layer& newest = *layers_[0];
        newest.exists = exists(layer);
        if (!newest.exists) return;
        newest.view = level_.view(layer);
        const Index line = level_.mesh.line(level_.mesh.home(layer), 0), size = newest.cells.line_size();
        const Index coarse_line = coarse_.mesh.line(coarse_.mesh.home(level_.parent(layer_axis, layer)), 0);
        for (int row = 0; row < rows(); ++row) {
            if (pass_.source == Pass::zero) {
                std::fill_n(newest.cells.row(row, 0), size, Real{0});
            } else {
                std::copy_n(level_.corrections[pass_.source].row(line + row, 0), size, newest.cells.row(row, 0));
            }
            if (pass_.coarse != Pass::zero) add_coarse(row, coarse_line + coarse_row(row));
            join_ends(newest.cells, row);
        }
        if constexpr (dims == 2) aim_prefetcher(layer);
    }

    /// The window of a 3D grid does not fit in the cache, so there it would only evict what is needed sooner.
    void aim_prefetcher(int front) {
        const Mesh& mesh = level_.mesh;
        const LayerRange stored = mesh.stored();
        const auto aim = [&](int stream, const SplitArray<Real>& array, int layer) {
            const int visits = 2 * pass_.reach() - 2 * pass_.sweeps;  // of half rows, before the next load
            prefetcher_.set(stream, array.row(mesh.line(std::clamp(layer, stored.first, stored.end - 1), 0), 0),
                            2 * array.components * 64 / visits);
        };
        aim(0, level_.terms, front);
        aim(1, level_.conductance, front + 1);
        aim(2, level_.corrections[pass_.target], front + 1 - pass_.reach());
        pass_.source == Pass::zero ? aim(3, level_.terms, front) : aim(3, level_.corrections[pass_.source], front + 1);
    }

    [[nodiscard]] int coarse_row(int row) const { return level_.halved[row_axis] ? row / 2 : row; }

    void add_coarse(int row, Index coarse_line) {
        const Real weight = pass_.weight;
        const Index pairs = coarse_.pairs();
        for (int part = 0; part < parts; ++part) {
            const Real* even = coarse_.corrections[pass_.coarse].row(coarse_line, part, 0);
            const Real* odd = coarse_.corrections[pass_.coarse].row(coarse_line, part, 1);
            Real *to_even = layers_[0]->cells.row(row, part, 0), *to_odd = layers_[0]->cells.row(row, part, 1);
            if (level_.halved[x_axis]) {  // NOLINT(bugprone-branch-clone): it sees only the pragmas
#pragma omp simd
                for (Index i = 0; i < pairs; ++i) {
                    const Real first = weight * even[i], second = weight * odd[i];
                    to_even[2 * i] += first;
                    to_even[2 * i + 1] += second;
                    to_odd[2 * i] += first;
                    to_odd[2 * i + 1] += second;
                }
            } else {
#pragma omp simd
                for (Index i = 0; i < pairs; ++i) {
                    to_even[i] += weight * even[i];
                    to_odd[i] += weight * odd[i];
                }
            }
        }
    }

    /// Copies the first and the last cell of a row to where the loop looks for the other one's neighbour.
    CHHS_INLINE void join_ends(const SplitArray<Real>& cells, int row) const {
        const int width = level_.mesh.cells[x_axis];
        for (int part = 0; part < parts; ++part) {
            cells.row(row, part, 1)[-1] = cells.at(row, part, width - 1);
            cells.at(row, part, width) = cells.at(row, part, 0);
        }
    }

    CHHS_INLINE Stencil<Real, dims> stencil_of(int age, int row, int half) const {
        const SplitArray<Real>& cells = layers_[age]->cells;
        const auto layer = [&](int other) {
            return layers_[layers_[other]->exists ? other : age]->cells.row(row, 0, half);
        };
        const Real* left = cells.row(row, 0, 1 - half) + half - 1;
        Stencil<Real, dims> stencil{
            cells.row(row, 0, half), {left, left + 1, layer(age + 1), layer(age - 1)}, 2 * Index{cells.half_pitch}};
        if constexpr (dims == 3) {
            stencil.next[2 * row_axis] = cells.row(row == 0 ? rows() - 1 : row - 1, 0, half);
            stencil.next[2 * row_axis + 1] = cells.row(row + 1 == rows() ? 0 : row + 1, 0, half);
        }
        return stencil;
    }

    template <class Use>
    CHHS_INLINE void visit(int age, int row, int half, const Stencil<Real, dims>& stencil, const Use& use) {
        for_each_cell(Equations(level_, layers_[age]->view, row, half), stencil, level_.cells_in_half(half),
                      level_.finest, prefetcher_, use);
    }

    /// Half-sweep number `age` on the layer of that age. Across a seam, the later of two neighbours reads a copy of
    /// the earlier one from before its update.
    __attribute__((flatten, noinline)) void relax(int age, bool below_was_relaxed) {
        const Layer& layer = *layers_[age];
        const int index = layer.view.index;
        const bool layer_seam = has_seam(level_.mesh, layer_axis),
                   row_seam = dims == 3 && has_seam(level_.mesh, row_axis);
        if (layer_seam && index == level_.mesh.cells[layer_axis] - 1) {
            std::copy_n(layer.cells.data, layer.cells.line_size() * rows(), layer.before_update.data);
        }
        if (row_seam) std::copy_n(layer.cells.data, layer.cells.line_size(), spare_.data);

        for (int row = 0; row < rows(); ++row) {
            const int half = pass_.half(age, index, row);
            Stencil<Real, dims> stencil = stencil_of(age, row, half);
            if (layer_seam && index == 0 && below_was_relaxed) {
                stencil.next[2 * layer_axis] = layers_[age + 1]->before_update.row(row, 0, half);
            }
            if (row_seam && row == rows() - 1) stencil.next.back() = spare_.row(0, 0, half);
            visit(age, row, half, stencil,
                  [to = layer.cells.row(row, 0, half), to_next = stencil.to_next_part](int pair, const Cell& cell) {
                      const auto x = cell.relaxed();
                      for_each_index<parts>([&](int part) { to[pair + part * to_next] = x[part]; });
                  });
            if (level_.mesh.periodic[x_axis]) join_ends(layer.cells, row);
        }
    }

    void store(int age, int layer) {
        const SplitArray<Real>& cells = layers_[age]->cells;
        std::copy_n(cells.data, cells.line_size() * rows(),
                    level_.corrections[pass_.target].row(level_.mesh.line(layer, 0), 0));
    }

    __attribute__((flatten, noinline)) Tally tally(int age, int layer) {
        if (pass_.baseline == Pass::zero) std::fill_n(spare_.row(1, 0), spare_.half_pitch, Real{0});
        LaneTally<typename Equations::Sums> sums;
        for (int row = 0; row < rows(); ++row) {
            for (const int half : {0, 1}) {
                const Real* x = layers_[age]->cells.row(row, 0, half);
                const Real* baseline = pass_.baseline == Pass::zero ? spare_.row(1, 0)
                                                                    : level_.corrections[pass_.baseline].row(
                                                                          level_.mesh.line(layer, row), 0, half);
                sums.add_each(level_.cells_in_half(half), [&](int pair) {
                    return Equations::tally(parts_at<Equations>(x, 2 * Index{spare_.half_pitch}, pair), baseline[pair]);
                });
            }
        }
        return sums.total();
    }

    /// Adds a layer's cells to the terms of its coarse layer, and stores that once it is complete.
    __attribute__((flatten, noinline)) void restrict_layer(int age, int layer) {
        const bool paired = level_.halved[layer_axis];
        if (!paired || layer % 2 == 0) {
            std::fill_n(coarse_terms_.data, coarse_terms_.line_size() * coarse_.mesh.cells[row_axis], Real{0});
        }
        const Index next_term = 2 * Index{coarse_terms_.half_pitch};
        for (int row = 0; row < rows(); ++row) {
            for (const int half : {0, 1}) {
                Real* to = coarse_terms_.row(coarse_row(row), 0, level_.halved[x_axis] ? 0 : half);
                visit(age, row, half, stencil_of(age, row, half), [=](int pair, const Cell& cell) {
                    const auto more = cell.restricted();
                    for_each_index<terms>([&](int term) { to[term * next_term + pair] += more[term]; });
                });
            }
        }
        if (!paired || layer % 2 == 1 || layer == level_.mesh.cells[layer_axis] - 1) {
            store_coarse_terms(paired ? layer / 2 : layer);
        }
    }

    void store_coarse_terms(int layer) {
        const Index pairs = coarse_.pairs();
        for (int row = 0; row < coarse_.mesh.cells[row_axis]; ++row) {
            for (int term = 0; term < terms; ++term) {
                const Real* from = coarse_terms_.row(row, term);
                Real* even = coarse_.terms.row(coarse_.mesh.line(layer, row), term, 0);
                Real* odd = even + coarse_.terms.half_pitch;
                if (level_.halved[x_axis]) {
#pragma omp simd
                    for (Index i = 0; i < pairs; ++i) {
                        even[i] = from[2 * i];
                        odd[i] = from[2 * i + 1];
                    }
                } else {
                    std::copy_n(from, 2 * coarse_terms_.half_pitch, even);
                }
            }
        }
    }

    const Level<Real>& level_;
    const Level<Real>& coarse_;
    Pass pass_;
    int depth_;
    std::array<Layer, most_depth> storage_;
    std::array<Layer*, most_depth> layers_{};  // by age: the newest, which is the highest, comes first
    SplitArray<Real> spare_;                   // a copy of the row at a seam, and a row of zeros
    SplitArray<Real> coarse_terms_;            // where x is halved, coarse cell i is pair i of the first half
    Prefetcher prefetcher_;
};

}  // namespace chhs::cpu
