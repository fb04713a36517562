// The order in which a pass works through a level, in place and in a single trip through memory.
//
// Its waves are the load, the half-sweeps, and the tally and restriction. A wave needs the one before it on the
// neighbouring layers, so it trails that by one layer, and a window of a few layers stays in the cache. In 3D the
// window is also only a few rows wide, and the waves trail by a row as well.
//
// A thread's band of layers narrows by a layer a wave at each cut, so bands do not wait for one another. The wedges
// that this leaves at the cuts are done afterwards. The end of a periodic axis is one more cut. Every cell sees the
// values that plain red-black sweeps would give it, so threads change no bit.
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

    /// How many layers ahead of the newest it pays to ask memory for.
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

    /// The one above band number `index`.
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
    /// Most of the second-level cache of a core. It is fixed, because the order of a tally follows from it.
    static constexpr Index window_bytes = 800 << 10;
    static constexpr Index fewest_rows = 8;

    /// Short rows are taken several at a time, so that the work on one need not wait for that on the last.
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

    /// Whether the layers are too few for a band. They then go a whole wave at a time, and end beyond the seam.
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
