// What the kernels of a multigrid pass have in common: the pass, its two levels, and the ways to a cell's values.
#pragma once

#include "kernels/cuda/reduce.cuh"

namespace chhs::cuda {

/// A correction in shared memory, which one instruction loads.
template <class Correction>
struct alignas(sizeof(Correction)) Aligned {
    Correction value;
};

/// Hides from the compiler that a value stays the same through a loop. It would work out all that follows from the
/// value beforehand, and have too few registers to hold that.
template <class T>
__device__ void forget(T& value) {
    if constexpr (std::is_same_v<T, float>) {
        asm volatile("" : "+f"(value));
    } else if constexpr (std::is_integral_v<T>) {
        asm volatile("" : "+r"(value));
    } else {
#pragma unroll
        for (auto& part : value) forget(part);
    }
}

/// A thread's pair of cells along x. The tiles of a row run on round its ends, be they walls or not: what is loaded
/// beyond a wall is finite, and is multiplied by zero.
struct PairPlace {
    int pair;
    bool inside;      ///< not beyond a wall
    bool owned;       ///< not in the tile's margin
    bool has_second;  ///< the last pair of an odd row has none
    int x_before;     ///< the cell before its first
    int lane, lane_before, lane_after;

    template <class Real>
    __device__ PairPlace(const Level<Real>& level, int first_pair, int thread_lane, int lanes, int margin)
        : pair(wrap(first_pair + thread_lane, level.pairs())),
          inside(pair == first_pair + thread_lane || level.mesh.periodic[x_axis]),
          owned(pair == first_pair + thread_lane && thread_lane >= margin && thread_lane < lanes - margin),
          has_second(pair < level.cells_in_half(1)),
          x_before((pair == 0 ? level.mesh.cells[x_axis] : 2 * pair) - 1),
          lane(thread_lane),
          lane_before(max(thread_lane - 1, 0)),
          lane_after(min(thread_lane + 1, lanes - 1)) {}

    /// A missing second cell stands for the first.
    __device__ int x(int half) const { return 2 * pair + (has_second ? half : 0); }
    __device__ bool has(int half) const { return half == 0 || has_second; }

    struct Neighbour {
        int half, lane;
    };

    /// Across the seam of an odd row, two first cells meet.
    __device__ Neighbour neighbour(int half, int side, bool seam) const {
        if (half == 1) return {0, side == 0 ? lane : lane_after};
        if (side == 0) return {seam && pair == 0 ? 0 : 1, lane_before};
        return seam && !has_second ? Neighbour{0, lane_after} : Neighbour{1, lane};
    }
};

template <class Equations, bool Finest>
struct PassView {
    using Real = typename Equations::Real;
    using Correction = typename Equations::template Correction<Real>;
    using Totals = typename Equations::Totals;
    static constexpr int dims = Equations::dims, parts = Equations::parts;
    static constexpr int terms = Finest ? Equations::finest_terms : Equations::terms;

    Level<Real> level, coarse;
    Pass pass;
    SplitArray<Real> source, parents, target, baseline;  ///< those that are zero have no data

    PassView(const Level<Real>& fine, const Level<Real>& next, const Pass& what)
        : level(fine), coarse(next), pass(what), target(fine.corrections[what.target]) {
        if (pass.source != Pass::zero) source = fine.corrections[pass.source];
        if (pass.coarse != Pass::zero) parents = next.corrections[pass.coarse];
        if (pass.baseline != Pass::zero) baseline = fine.corrections[pass.baseline];
    }

    /// SplitArray::at() for a known number of components.
    template <int Components>
    __device__ static Real* cell_in(const SplitArray<Real>& array, int layer, int row, int x) {
        return array.row(layer, row) + array.place(unsigned(x) / 2, x & 1, Components);
    }

    __device__ Real term(int layer, int row, int x, int which) const {
        return __ldg(cell_in<terms>(level.terms, layer, row, x) + which * group_pairs);
    }

    __device__ Real conductance(int layer, int row, int x, int axis) const {
        return __ldg(cell_in<dims>(level.conductance, layer, row, x) + axis * group_pairs);
    }

    /// The source and the coarse correction, for both cells of a pair in a stored layer.
    __device__ std::array<Correction, 2> start(int layer, int row, const PairPlace& place) const {
        std::array<Correction, 2> x{};
        const auto add = [&](int half, Real weight, const Real* first) {
            for_each_index<parts>([&](int part) { x[half][part] += weight * __ldg(first + part * group_pairs); });
        };
        if (source.data != nullptr) {
            for_each_index<2>([&](int half) { add(half, 1, cell_in<parts>(source, layer, row, place.x(half))); });
        }
        if (parents.data == nullptr) return x;
        const int coarse_layer = coarse.mesh.home(level.parent(layer_axis, layer)),
                  coarse_row = row >> level.halved[row_axis];
        for_each_index<2>([&](int half) {
            add(half, pass.weight,
                cell_in<parts>(parents, coarse_layer, coarse_row, place.x(half) >> level.halved[x_axis]));
        });
        return x;
    }

    /// Stores a cell's result, and tallies it.
    __device__ void finish(int layer, int row, int x, Correction result,
                           typename Totals::template Of<double>& sums) const {
        if (pass.sweeps == 0) return;
        Real* first = cell_in<parts>(target, layer, row, x);
        for_each_index<parts>([&](int part) { first[part * group_pairs] = result[part]; });
        if (Finest && pass.tallies) {
            Equations::tally(result, baseline.data == nullptr ? 0 : __ldg(cell_in<parts>(baseline, layer, row, x)),
                             sums);
        }
    }

    /// Gives the coarse cell what some of its children in one layer add up to. The first layer of two must come first.
    __device__ void add_to_coarse(int layer, int row, int x, const std::array<Real, Equations::terms>& sums,
                                  bool adds) const {
        Real* first = cell_in<Equations::terms>(coarse.terms, layer >> level.halved[layer_axis],
                                                row >> level.halved[row_axis], x >> level.halved[x_axis]);
        for_each_index<Equations::terms>(
            [&](int i) { first[i * group_pairs] = adds ? first[i * group_pairs] + sums[i] : sums[i]; });
    }
};

/// One pass on a large level. `Tile` is a PlaneTile or a ColumnTile.
template <class Tile>
__global__ void __launch_bounds__(Tile::threads, Tile::least_blocks)
    smooth_tiles(const __grid_constant__ typename Tile::View view, const __grid_constant__ typename Tile::Tiling tiling,
                 const StoppingRule* rule, Tally* block_tallies) {
    using Totals = typename Tile::View::Totals;
    __shared__ union {
        typename Tile::Storage tile;
        TallyStorage<Totals, Tile::threads> tally;
    } shared;
    if (is_called_off(rule)) return;
    typename Totals::template Of<double> sums;
    Tile(view, tiling, shared.tile).run(sums);
    if (!view.pass.tallies) return;
    __syncthreads();
    store_block_tally(sums, shared.tally, block_tallies + blockIdx.x);
}

}  // namespace chhs::cuda
