// One multigrid pass over a band of layers, in a single trip through memory.
//
// A window of a few layers rolls up the band. The newest is loaded, each older one takes the next half-sweep, and the
// oldest is stored and restricted. The window starts and ends `reach` layers outside the band and repeats the work of
// the neighbouring bands there, so bands need no barrier and their edges change no bit.
#pragma once

#include <algorithm>
#include <span>

#include "kernels/level.hpp"

namespace chhs::cpu {

template <class Real, int Dims>
class Window {
public:
    /// The number of values that a window needs at `memory`.
    static Index size_for(const Level<Real>& level, int reach) {
        const Index line = level.corrections[0].line_size(), layer = line * level.mesh.cells[row_axis];
        return line * 2 + layer * 2 + layer * (reach + 2) * (has_seam(level.mesh, layer_axis) ? 2 : 1);
    }

    Window(const Level<Real>& level, const Level<Real>& coarse, const Pass& pass, Real* memory)
        : level_(level), coarse_(coarse), pass_(pass), rows_(level.mesh.cells[row_axis]), depth_(pass.reach() + 2) {
        const auto take = [&](int components, Index lines) {
            const SplitArray<Real> array{memory, components, level.terms.half_pitch};
            memory += array.line_size() * lines;
            return array;
        };
        spare_ = take(2, 2);
        coarse_terms_ = take(4, rows_);
        ring_ = take(2, Index{depth_} * rows_);
        seam_ring_ = take(2, 0);
    }

    /// `tallies` has a place for each layer of the band.
    void run(LayerRange band, std::span<Tally> tallies) {
        const int reach = pass_.reach();
        bottom_ = band.first - reach;
        for (int front = bottom_; front < band.end + reach; ++front) {
            if (exists(front)) load(front);
            for (int stage = 1; stage <= 2 * pass_.sweeps; ++stage) {
                const int layer = front - stage;
                if (layer >= bottom_ + stage && exists(layer)) relax(layer, stage);
            }
            const int done = front - reach;
            if (done < band.first) continue;
            store(done);
            if (pass_.tallies) tallies[done - band.first] = tally(done);
            if (pass_.restricts) restrict_layer(done);
        }
    }

private:
    /// The first values of the rows around a row: the layers below and above, then the rows before and after.
    using Around = std::array<const Real*, 4>;

    /// Whether the first and the last cell of an axis are neighbours of one colour.
    static bool has_seam(const Mesh& mesh, int axis) { return mesh.periodic[axis] && mesh.cells[axis] % 2 == 1; }

    [[nodiscard]] bool exists(int layer) const {
        return level_.mesh.periodic[layer_axis] || (layer >= 0 && layer < level_.mesh.cells[layer_axis]);
    }
    [[nodiscard]] Index slot(int layer) const { return Index{(layer - bottom_) % depth_} * rows_; }

    [[nodiscard]] Around around(int layer, int row) const {
        const auto beside = [&](int other) { return ring_.row(slot(exists(other) ? other : layer) + row, 0); };
        if constexpr (Dims == 2) return {beside(layer - 1), beside(layer + 1)};
        const auto within = [&](int other) { return ring_.row(slot(layer) + wrap(other, rows_), 0); };
        return {beside(layer - 1), beside(layer + 1), within(row - 1), within(row + 1)};
    }

    void load(int layer) {
        for (int row = 0; row < rows_; ++row) {
            Real* to = ring_.row(slot(layer) + row, 0);
            if (pass_.source == Pass::zero) {
                std::fill_n(to, ring_.line_size(), Real{0});
            } else {
                const Index line = level_.mesh.line(level_.mesh.home(layer), row);
                std::copy_n(level_.corrections[pass_.source].row(line, 0), ring_.line_size(), to);
            }
            if (pass_.coarse != Pass::zero) add_coarse(layer, row);
        }
    }

    void add_coarse(int layer, int row) {
        const Mesh& mesh = coarse_.mesh;
        const Index line = mesh.line(mesh.home(level_.parent(layer_axis, layer)), level_.parent(row_axis, row));
        const Real weight = pass_.weight;
        const Index pairs = coarse_.pairs();
        for (const int part : {f_part, m_part}) {
            const Real* even = coarse_.corrections[pass_.coarse].row(line, part, 0);
            const Real* odd = coarse_.corrections[pass_.coarse].row(line, part, 1);
            for (const int half : {0, 1}) {
                Real* to = ring_.row(slot(layer) + row, part, half);
                if (level_.halved[x_axis]) {
#pragma omp simd
                    for (Index i = 0; i < pairs; ++i) {
                        to[2 * i] += weight * even[i];
                        to[2 * i + 1] += weight * odd[i];
                    }
                } else {
                    const Real* from = half == 0 ? even : odd;
#pragma omp simd
                    for (Index i = 0; i < pairs; ++i) to[i] += weight * from[i];
                }
            }
        }
    }

    /// Calls `use(pair, equations)` for each cell in one half of a row. This is the loop that takes the time.
    template <class Use>
    CHHS_INLINE void visit(int layer, int row, int half, const Around& rows, const Use& use) {
        const Index line = slot(layer) + row, to_m = 2 * Index{ring_.half_pitch};
        const int width = level_.mesh.cells[x_axis], count = level_.cells_in_half(half);
        for (const int part : {f_part, m_part}) {  // the ends of a row are neighbours
            if (half == 0) ring_.row(line, part, 1)[-1] = ring_.at(line, part, width - 1);
            if (half != width % 2) ring_.at(line, part, width) = ring_.at(line, part, 0);
        }
        const Real* own = ring_.row(line, f_part, half);
        const Real* left = ring_.row(line, f_part, 1 - half) + half - 1;
        std::array<const Real*, 2 * Dims> next{left, left + 1};
        for (int i = 2; i < 2 * Dims; ++i) next[i] = rows[i - 2] + half * ring_.half_pitch;

        const HalfRow<Real, Dims> cells(level_, layer, row, half);
        const auto one = [&](int pair) __attribute__((always_inline)) {
            const auto at = [&](const Real* f) { return Correction<Real>{f[pair], f[pair + to_m]}; };
            use(pair, cells.equations(pair, at(own), [&](int axis, int side) { return at(next[2 * axis + side]); }));
        };
#pragma omp simd
        for (int pair = 0; pair < count; ++pair) one(pair);
    }

    /// Half-sweep number `stage`, from 1, on one layer.
    __attribute__((flatten, noinline)) void relax(int layer, int stage) {
        // Across a seam the later of two neighbours reads a copy of the earlier one, from before its update.
        const int extent = level_.mesh.cells[layer_axis], index = wrap(layer, extent);
        const bool layer_seam = has_seam(level_.mesh, layer_axis), row_seam = has_seam(level_.mesh, row_axis);
        const Real* first_row = ring_.row(slot(layer), 0);
        if (layer_seam && index == extent - 1) {
            std::copy_n(first_row, ring_.line_size() * rows_, seam_ring_.row(slot(layer), 0));
        }
        if (row_seam) std::copy_n(first_row, ring_.line_size(), spare_.row(0, 0));
        const bool below_was_relaxed = layer - 1 >= bottom_ + stage;

        for (int row = 0; row < rows_; ++row) {
            Around rows = around(layer, row);
            if (layer_seam && index == 0 && below_was_relaxed) rows[0] = seam_ring_.row(slot(layer - 1) + row, 0);
            if (row_seam && row == rows_ - 1) rows[3] = spare_.row(0, 0);
            const int half = (stage - 1 + index + row) % 2;
            Real* f = ring_.row(slot(layer) + row, f_part, half);
            Real* m = ring_.row(slot(layer) + row, m_part, half);
            visit(layer, row, half, rows, [&](int pair, const CellEquations<Real>& cell) {
                const Correction<Real> x = cell.relaxed();
                f[pair] = x.f;
                m[pair] = x.m;
            });
        }
    }

    void store(int layer) {
        Real* to = level_.corrections[pass_.target].row(level_.mesh.line(layer, 0), 0);
        std::copy_n(ring_.row(slot(layer), 0), ring_.line_size() * rows_, to);
    }

    __attribute__((flatten, noinline)) Tally tally(int layer) {
        if (pass_.baseline == Pass::zero) std::fill_n(spare_.row(1, 0), spare_.line_size(), Real{0});
        double sum = 0, update = 0, size = 0;
        for (int row = 0; row < rows_; ++row) {
            for (const int half : {0, 1}) {
                const Real* f = ring_.row(slot(layer) + row, f_part, half);
                const Real* m = ring_.row(slot(layer) + row, m_part, half);
                const Real* baseline = pass_.baseline == Pass::zero ? spare_.row(1, 0)
                                                                    : level_.corrections[pass_.baseline].row(
                                                                          level_.mesh.line(layer, row), f_part, half);
                const auto add = [&](int pair, double& to_sum, double& to_update, double& to_size) {
                    const Tally cell = PassTally::of<Real>({f[pair], m[pair]}, baseline[pair]);
                    to_sum += cell.sum[PassTally::f];
                    to_update += cell.sum[PassTally::update_squared];
                    to_size += cell.sum[PassTally::size_squared];
                };
                const int count = level_.cells_in_half(half);
#pragma omp simd reduction(+ : sum, update, size)
                for (int pair = 0; pair < count; ++pair) add(pair, sum, update, size);
            }
        }
        return {{sum, update, size}};
    }

    /// Adds a layer's residuals and cubics to those of its coarse layer, and stores that once it is complete.
    __attribute__((flatten, noinline)) void restrict_layer(int layer) {
        const bool paired = level_.halved[layer_axis];
        if (!paired || layer % 2 == 0) {
            std::fill_n(coarse_terms_.data, coarse_terms_.line_size() * coarse_.mesh.cells[row_axis], Real{0});
        }
        const Index next_term = 2 * Index{coarse_terms_.half_pitch};
        for (int row = 0; row < rows_; ++row) {
            for (const int half : {0, 1}) {
                Real* to = coarse_terms_.row(level_.parent(row_axis, row), 0, level_.halved[x_axis] ? 0 : half);
                visit(layer, row, half, around(layer, row), [&](int pair, const CellEquations<Real>& cell) {
                    to[r1_term * next_term + pair] += cell.r1;
                    to[r2_term * next_term + pair] += cell.r2;
                    to[b_term * next_term + pair] += cell.b;
                    to[a_term * next_term + pair] += cell.a;
                });
            }
        }
        if (!paired || layer % 2 == 1 || layer == level_.mesh.cells[layer_axis] - 1) {
            store_coarse_terms(level_.parent(layer_axis, layer));
        }
    }

    void store_coarse_terms(int layer) {
        const Index pairs = coarse_.pairs();
        for (int row = 0; row < coarse_.mesh.cells[row_axis]; ++row) {
            for (int term = 0; term <= a_term; ++term) {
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
    int rows_, depth_, bottom_ = 0;
    SplitArray<Real> ring_, seam_ring_;  // `depth_` layers each
    SplitArray<Real> spare_;             // a copy of the row at a seam, and a row of zeros
    SplitArray<Real> coarse_terms_;      // where x is halved, coarse cell i is pair i of the first half
};

}  // namespace chhs::cpu
