// The coarse-grid solve: one thread block runs all the passes on the smallest levels, and keeps those levels in shared
// memory. A thread has one pair of cells of the current level.
#pragma once

#include "kernels/cuda/reduce.cuh"

namespace chhs::cuda {

template <class Equations>
class SmallLevels {
    using Real = typename Equations::Real;
    using Correction = typename Equations::template Correction<Real>;
    static constexpr int dims = Equations::dims, parts = Equations::parts, terms = Equations::terms;

public:
    static constexpr int threads = 512;
    static constexpr int capacity = (48 << 10) / sizeof(Real) / (terms + dims + parts);  ///< in cells

    struct Storage {
        Real terms[Equations::terms][capacity], conductance[dims][capacity], correction[parts][capacity];
    };

    /// A level, and where its cells start in the storage.
    struct Placed {
        Level<Real> level;
        int start;
    };

    __device__ SmallLevels(const Placed& placed, Storage& shared)
        : level_(placed.level), shared_(shared), start_(placed.start), cells_(placed.level.mesh.cells) {
        const unsigned line = threadIdx.x / unsigned(level_.pairs());
        at_[x_axis] = 2 * (threadIdx.x - line * level_.pairs());
        at_[layer_axis] = dims == 2 ? line : line / cells_[row_axis];
        at_[row_axis] = dims == 2 ? 0 : line % cells_[row_axis];
        count_ = at_[layer_axis] < cells_[layer_axis] ? min(cells_[x_axis] - at_[x_axis], 2) : 0;
        first_ = start_ + line * cells_[x_axis] + at_[x_axis];
    }

    __device__ void load(bool with_terms) const {
        for (int half = 0; half < count_; ++half) {
            for_each_index<dims>(
                [&](int axis) { shared_.conductance[axis][first_ + half] = global(level_.conductance, half, axis); });
            if (with_terms)
                for_each_index<terms>([&](int k) { shared_.terms[k][first_ + half] = global(level_.terms, half, k); });
        }
    }

    __device__ void store(int buffer) const {
        for (int half = 0; half < count_; ++half) {
            for_each_index<parts>(
                [&](int part) { global(level_.corrections[buffer], half, part) = get(first_ + half)[part]; });
        }
    }

    /// Every thread of the block calls it. The correction stays in one place, whichever buffers the pass names.
    __device__ void run(const Pass& pass, const Placed& coarse) const {
        for (int half = 0; half < count_; ++half) {
            Correction x = pass.source == Pass::zero ? Correction{} : get(first_ + half);
            if (pass.coarse != Pass::zero) {
                for_each_index<parts>(
                    [&](int part) { x[part] += Real(pass.weight) * get(parent(half, coarse))[part]; });
            }
            set(first_ + half, x);
        }
        __syncthreads();
        const Mesh& mesh = level_.mesh;
        const bool seam = mesh.has_seam(x_axis) || mesh.has_seam(layer_axis) || mesh.has_seam(row_axis);
        for (int half_sweep = 1; half_sweep <= 2 * pass.sweeps; ++half_sweep) {
            const int half = pass.half(half_sweep, at_[layer_axis], at_[row_axis]);
            Correction x;
            if (half < count_)
                x = evaluate(half, [](const auto&... cell) { return Equations::template relaxed<false>(cell...); });
            if (seam) __syncthreads();
            if (half < count_) set(first_ + half, x);
            __syncthreads();
        }
        if (pass.restricts) restrict_to(coarse);
    }

private:
    __device__ Real& global(const SplitArray<Real>& array, int half, int component) const {
        return array.at(at_[layer_axis], at_[row_axis], at_[x_axis] + half, component);
    }

    __device__ Correction get(int cell) const {
        Correction x;
        for_each_index<parts>([&](int part) { x[part] = shared_.correction[part][cell]; });
        return x;
    }

    __device__ void set(int cell, Correction x) const {
        for_each_index<parts>([&](int part) { shared_.correction[part][cell] = x[part]; });
    }

    __device__ int parent(int half, const Placed& coarse) const {
        const PerAxis<int>& cells = coarse.level.mesh.cells;
        const auto up = [&](int axis, int index) { return index >> level_.halved[axis]; };
        return coarse.start +
               (up(layer_axis, at_[layer_axis]) * cells[row_axis] + up(row_axis, at_[row_axis])) * cells[x_axis] +
               up(x_axis, at_[x_axis] + half);
    }

    /// Across a wall, the cell stands in for its neighbour.
    template <class Use>
    __device__ auto evaluate(int half, const Use& use) const {
        const int cell = first_ + half;
        Coefficients<Real, dims, terms> known;
        std::array<Correction, 2 * dims> next;
        for_each_index<terms>([&](int k) { known.terms[k] = shared_.terms[k][cell]; });
        for_each_index<dims>([&](int axis) {
            const int index = at_[axis] + (axis == x_axis ? half : 0), last = cells_[axis] - 1;
            const int pitch = axis == x_axis     ? 1
                              : axis == row_axis ? cells_[x_axis]
                                                 : cells_[x_axis] * cells_[row_axis];
            const int below = cell + (index == 0 ? last : -1) * pitch,
                      above = cell + (index == last ? -last : 1) * pitch;
            const bool periodic = level_.mesh.periodic[axis];
            known.conductance[2 * axis] = shared_.conductance[axis][below];
            known.conductance[2 * axis + 1] = shared_.conductance[axis][cell];
            known.extent[axis] = level_.extent(axis, index);
            next[2 * axis] = get(periodic || index > 0 ? below : cell);
            next[2 * axis + 1] = get(periodic || index < last ? above : cell);
        });
        return use(known, get(cell), next);
    }

    /// The rows of a coarse cell's children take turns to add to it.
    __device__ void restrict_to(const Placed& coarse) const {
        std::array<std::array<Real, terms>, 2> more{};
        for_each_index<2>([&](int half) {
            if (half < count_)
                more[half] =
                    evaluate(half, [](const auto&... cell) { return Equations::template restricted<false>(cell...); });
        });
        const int my_turn =
            (at_[layer_axis] & level_.halved[layer_axis]) + 2 * (at_[row_axis] & level_.halved[row_axis]);
        for (int turn = 0; turn < (dims == 2 ? 2 : 4); ++turn) {
            for_each_index<2>([&](int half) {
                if (turn != my_turn || half >= count_) return;
                const bool adds = turn > 0 || (half == 1 && level_.halved[x_axis]);
                const int cell = parent(half, coarse);
                for_each_index<terms>(
                    [&](int k) { shared_.terms[k][cell] = more[half][k] + (adds ? shared_.terms[k][cell] : 0); });
            });
            __syncthreads();
        }
    }

    const Level<Real>& level_;
    Storage& shared_;
    int start_;
    PerAxis<int> cells_, at_;
    int first_, count_;  // of the thread's cells
};

/// The passes solve their first level from zero, and end on it. They use the levels before `end_level`.
template <class Equations>
__global__ void __launch_bounds__(SmallLevels<Equations>::threads, 1)
    solve_small_levels(const typename SmallLevels<Equations>::Placed* __restrict__ levels,
                       const Pass* __restrict__ passes, int count, int end_level, const StoppingRule* rule) {
    using Small = SmallLevels<Equations>;
    __shared__ typename Small::Storage shared;
    if (is_cancelled(rule)) return;
    const int top = passes[0].level;
    for (int level = top; level < end_level; ++level) Small(levels[level], shared).load(level == top);
    for (int i = 0; i < count; ++i) {
        const Pass pass = passes[i];
        Small(levels[pass.level], shared).run(pass, levels[pass.level + 1]);
    }
    Small(levels[top], shared).store(passes[count - 1].target);
}

}  // namespace chhs::cuda
