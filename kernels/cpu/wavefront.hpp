// Wavefront temporal blocking: a multigrid pass updates a level in place, in a single trip through memory.
//
// The waves are the prolongation, each half-sweep, and last the reduction and restriction. A wave needs the results of
// the one before on the neighbouring layers, so it trails that by one layer. Only a window of a few layers must stay in
// the cache. In 3D the rows are tiled too, and each wave also trails by a row.
//
// Threads use split (trapezoidal) tiling. Each takes a band of layers that narrows by one layer per wave at each cut,
// so the bands are independent. The wedges left at the cuts are done afterwards. The end of a periodic axis is one more
// cut. Every cell sees the same values as in plain red-black sweeps, so the result does not depend on the threads.
#pragma once

#include <algorithm>
#include <array>

#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/level.hpp"

namespace chhs::cpu {

/// A range of layers or of rows for each wave.
using PerWave = std::array<Layers, 2 * traits.sweeps_per_pass + 2>;

class Wavefront {
public:
    /// `bytes_per_cell` counts all the arrays that the pass touches.
    Wavefront(const Mesh& mesh, const Pass& pass, int bytes_per_cell)
        : mesh_(mesh), reach_(pass.reach()), last_(2 * pass.sweeps + 1) {
        const Index row_bytes = Index{mesh.cells[x_axis]} * bytes_per_cell, rows = mesh.cells[row_axis];
        const Index fitting = std::max(window_bytes / (row_bytes * (last_ + 2)) - last_ / 2, fewest_rows);
        row_tiles_ = rows < 2 * thinnest() ? 1 : static_cast<int>((rows + fitting - 1) / fitting);
        const bool cached = row_bytes * rows * mesh.owned.count() < window_bytes;
        stride_ = static_cast<int>(std::max<Index>(cells_per_stride / mesh.layer_cells(), 1));
        lead_ = cached ? 0 : stride_;
    }

    [[nodiscard]] int last_wave() const { return last_; }

    /// The prefetch distance, in layers ahead of the newest.
    [[nodiscard]] int lead() const { return lead_; }

    [[nodiscard]] int most_bands() const { return std::max(mesh_.owned.count() / thinnest(), 1); }
    [[nodiscard]] int cuts(int bands) const { return wraps() ? bands : bands - 1; }

    [[nodiscard]] PerWave band(int index, int bands) const {
        if (is_ring()) return {};
        const Layers owned = mesh_.owned;
        const bool cut_below = index > 0 || wraps(), cut_above = index + 1 < bands || wraps();
        return for_each_wave([&](int wave) {
            const int ghosts = mesh_.ghosts == 0 || wave == last_ ? 0 : reach_ - wave;
            const Layers range{cut_below ? edge(index, bands) + after_cut(wave) : owned.first - ghosts,
                               cut_above ? edge(index + 1, bands) - wave : owned.end + ghosts};
            if (mesh_.periodic[layer_axis]) return range;
            return Layers{std::max(range.first, 0), std::min(range.end, mesh_.cells[layer_axis])};
        });
    }

    /// The wedge above band number `index`.
    [[nodiscard]] PerWave wedge(int index, int bands) const {
        const int cut = edge(index + 1, bands);
        return for_each_wave([&](int wave) {
            return is_ring() ? Layers{1, cut + 1} : Layers{cut - wave, cut + after_cut(wave)};
        });
    }

    /// Calls `work(wave, layers, rows)`.
    template <class Work>
    void run(const PerWave& layers, const Work& work) const {
        int first = layers[0].first, end = first;
        for (int wave = 0; wave <= last_; ++wave) {
            first = std::min(first, layers[wave].first + wave);
            end = std::max(end, layers[wave].end + wave);
        }
        const int stride = is_ring() ? end - first : stride_;
        for (int tile = 0; tile < row_tiles_; ++tile) {
            const PerWave rows = for_each_wave([&](int wave) {
                return Layers{row_edge(tile, wave), row_edge(tile + 1, wave)};
            });
            for (int front = first; front < end; front += stride) {
                for (int wave = 0; wave <= last_; ++wave) {
                    const Layers now{std::max(front - wave, layers[wave].first),
                                     std::min(front + stride - wave, layers[wave].end)};
                    if (now.count() > 0) work(wave, now, rows[wave]);
                }
            }
        }
    }

private:
    /// Most of a core's L2 cache. It is a constant, because the summation order of the reductions depends on it.
    static constexpr Index window_bytes = 800 << 10;
    static constexpr Index fewest_rows = 8;

    /// Short rows are taken several at a time, so that a row need not wait for the results of the one just before.
    static constexpr Index cells_per_stride = 2048;

    template <class Range>
    [[nodiscard]] PerWave for_each_wave(const Range& range) const {
        PerWave result{};
        for (int wave = 0; wave <= last_; ++wave) result[wave] = range(wave);
        return result;
    }

    /// The restriction takes a layer together with the one below it.
    [[nodiscard]] int after_cut(int wave) const { return wave == last_ ? wave + 1 : wave; }
    [[nodiscard]] int thinnest() const { return last_ + after_cut(last_); }
    [[nodiscard]] bool wraps() const { return mesh_.periodic[layer_axis] && mesh_.ghosts == 0; }

    /// Whether a periodic axis has too few layers for a band. Each wave then covers them all before the next starts.
    [[nodiscard]] bool is_ring() const { return wraps() && mesh_.owned.count() < thinnest(); }

    [[nodiscard]] int edge(int index, int bands) const {
        return mesh_.owned.first + static_cast<int>(Index{mesh_.owned.count()} * index / bands);
    }

    /// On a periodic axis each wave starts and ends a row later than the one before.
    [[nodiscard]] int row_edge(int tile, int wave) const {
        const int rows = mesh_.cells[row_axis];
        const int start = mesh_.periodic[row_axis] ? std::min(after_cut(wave), rows - 1) : 0;
        if (tile == row_tiles_) return start + rows;
        return std::max(static_cast<int>(Index{rows} * tile / row_tiles_) - wave, start);
    }

    const Mesh& mesh_;
    int reach_, last_;
    int row_tiles_, stride_, lead_;
};

}  // namespace chhs::cpu
