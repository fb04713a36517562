// What the kernels of a multigrid pass have in common: the pass, its two levels, and the addressing of their cells.
#pragma once

#include "kernels/cuda/reduce.cuh"

namespace chhs::cuda {

/// A correction in shared memory, which one instruction loads.
template <class Real, int Parts>
class SharedCorrection {
public:
    using Correction = std::array<Real, Parts>;

    __device__ void operator=(Correction x) {
        if constexpr (Parts == 1) {
            value_ = x[0];
        } else {
            value_ = Vector{x[0], x[1]};
        }
    }

    __device__ operator Correction() const { return load(); }

    /// For an explicit conversion: nvcc 12.0 to 12.2 take `Correction(shared)` for a list of the array's elements.
    __device__ Correction load() const {
        const Vector copy = value_;
        if constexpr (Parts == 1) {
            return {copy};
        } else {
            return {copy.x, copy.y};
        }
    }

private:
    using Vector = std::conditional_t<Parts == 1, Real, std::conditional_t<sizeof(Real) == 4, float2, double2>>;
    Vector value_;
};

/// An optimisation barrier against loop-invariant code motion. The compiler would otherwise precompute everything that
/// depends on the value, and run out of registers.
template <class T>
__device__ void make_opaque(T& value) {
    if constexpr (std::is_same_v<T, float>) {
        asm volatile("" : "+f"(value));
    } else if constexpr (std::is_integral_v<T>) {
        asm volatile("" : "+r"(value));
    } else {
#pragma unroll
        for (auto& part : value) make_opaque(part);
    }
}

/// A thread's pair of cells along x. Tiles wrap around the ends of a row even at walls. What is loaded beyond a wall is
/// finite, and is multiplied by zero.
struct PairPlace {
    int pair;
    bool inside;      ///< not beyond a wall
    bool owned;       ///< not in the tile's halo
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

    __device__ bool has(int half) const { return half == 0 || has_second; }

    struct Neighbour {
        int half, lane;
    };

    /// `seam` marks a periodic row of odd length. Across its ends, two cells of half 0 are neighbours.
    __device__ Neighbour neighbour(int half, int side, bool seam) const {
        if (half == 1) return {0, side == 0 ? lane : lane_after};
        if (side == 0) return {seam && pair == 0 ? 0 : 1, lane_before};
        return seam && !has_second ? Neighbour{0, lane_after} : Neighbour{1, lane};
    }
};

/// One pair of cells in all layers of a SplitArray. A layer's address takes one instruction, and a component is a
/// constant offset.
template <class Real, int Components>
struct PairColumn {
    Real* origin;  ///< in layer 0, which need not be stored
    int pitch;

    __device__ PairColumn(const SplitArray<Real>& array, int row, int pair, int half = 0)
        : origin(array.row(0, row) + array.place(pair, half, Components)), pitch(static_cast<int>(array.layer_size)) {}

    __device__ Real& operator()(int layer, int half, int component) const {
        return (origin + Index{layer} * pitch)[(half * Components + component) * group_pairs];
    }
};

template <class Equations, bool Finest>
struct PassView {
    using Real = typename Equations::Real;
    using Correction = typename Equations::template Correction<Real>;
    using Totals = typename Equations::Totals;
    static constexpr int dims = Equations::dims, parts = Equations::parts;
    static constexpr int terms = Finest ? Equations::finest_terms : Equations::terms;
    using Shared = SharedCorrection<Real, parts>;
    using Corrections = PairColumn<Real, parts>;
    using Conductances = PairColumn<Real, dims>;

    Level<Real> level, coarse;
    Pass pass;
    SplitArray<Real> source, parents, target, baseline;  ///< those that are zero have no data

    PassView(const Level<Real>& fine, const Level<Real>& next, const Pass& what)
        : level(fine), coarse(next), pass(what), target(fine.corrections[what.target]) {
        if (pass.source != Pass::zero) source = fine.corrections[pass.source];
        if (pass.coarse != Pass::zero) parents = next.corrections[pass.coarse];
        if (pass.baseline != Pass::zero) baseline = fine.corrections[pass.baseline];
    }

    /// Prolongation: source plus coarse correction, for both cells of a pair in some layers. A missing cell gets zeros.
    template <std::size_t Count>
    __device__ auto start(const std::array<int, Count>& layers, int row, const PairPlace& place) const {
        std::array<std::array<Correction, 2>, Count> x{};
        const auto each = [&](int half, const auto& visit) {
            for_each_index<Count * parts>([&](int k) { visit(x[k / parts][half][k % parts], k / parts, k % parts); });
        };
        if (source.data != nullptr) {
            const Corrections cells(source, row, place.pair);
            for_each_index<2>([&](int half) {
                each(half, [&](Real& value, int i, int part) { value = cells(layers[i], half, part); });
            });
        }
        if (parents.data != nullptr) {
            std::array<int, Count> above;
            for_each_index<Count>([&](int i) { above[i] = parent_layer(layers[i]); });
            const bool halved = level.halved[x_axis];
            const Corrections cells(parents, row >> level.halved[row_axis], place.pair >> halved, place.pair & halved);
            std::array<Correction, Count> parent;
            for_each_index<2>([&](int half) {
                if (half == 0 || !halved)
                    each(half, [&](Real&, int i, int part) { parent[i][part] = cells(above[i], half, part); });
                each(half, [&](Real& value, int i, int part) { value += Real(pass.weight) * parent[i][part]; });
            });
        }
        if (!place.has_second) each(1, [](Real& value, int, int) { value = 0; });
        return x;
    }

    /// Stores the results of a pair, and adds them to the reduction.
    template <class Sums>
    __device__ void finish(int layer, int row, const PairPlace& place, const std::array<Correction, 2>& x,
                           Sums& sums) const {
        if (pass.sweeps == 0) return;
        const Corrections cells(target, row, place.pair);
        for_each_index<2 * parts>([&](int k) { cells(layer, k / parts, k % parts) = x[k / parts][k % parts]; });
        if (!Finest || !pass.tallies) return;
        std::array<Real, 2> before{};
        if (baseline.data != nullptr)
            for_each_index<2>([&](int half) { before[half] = Corrections(baseline, row, place.pair)(layer, half, 0); });
        for_each_index<2>([&](int half) {
            if (place.has(half)) Equations::tally(x[half], before[half], sums);
        });
    }

    /// Restriction: accumulates the sums over some children in their coarse cell. The first call has `adds` false.
    __device__ void add_to_coarse(int layer, int row, int x, const std::array<Real, Equations::terms>& sums,
                                  bool adds) const {
        const int coarse_x = x >> level.halved[x_axis];
        const PairColumn<Real, Equations::terms> cells(coarse.terms, row >> level.halved[row_axis], coarse_x >> 1,
                                                       coarse_x & 1);
        for_each_index<Equations::terms>([&](int i) {
            Real& term = cells(layer >> level.halved[layer_axis], 0, i);
            term = adds ? term + sums[i] : sums[i];
        });
    }

private:
    __device__ int parent_layer(int layer) const {
        if (unsigned(layer) < unsigned(level.mesh.cells[layer_axis])) return layer >> level.halved[layer_axis];
        return coarse.mesh.home(level.parent(layer_axis, layer));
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
    if (is_cancelled(rule)) return;
    typename Totals::template Of<double> sums;
    Tile(view, tiling, shared.tile).run(sums);
    if (!view.pass.tallies) return;
    __syncthreads();
    store_block_tally(sums, shared.tally, block_tallies + blockIdx.x);
}

}  // namespace chhs::cuda
