// One multigrid pass of at most one sweep over a tile of a 3D level.
//
// 2.5D blocking: the tile is a column, and a window of four layers in shared memory streams up it. The newest layer is
// loaded, the next two take a half-sweep each, and the oldest is stored and restricted. A thread has one pair of cells
// in every layer, so one barrier per layer is enough. As in a PlaneTile, the halo (`margin`) is computed redundantly.
#pragma once

#include "kernels/cuda/pass_view.cuh"

namespace chhs::cuda {

template <class Equations, bool Finest>
class ColumnTile {
    using Real = typename Equations::Real;
    static constexpr int lanes = warp / 2, lane_margin = 2, window = 4;
    static constexpr int rows = sizeof(Real) == 4 ? 48 : 24;  // the window fits in 48 KB

public:
    using View = PassView<Equations, Finest>;
    static constexpr int threads = rows * lanes;
    static constexpr int least_blocks = Finest ? blocks_to_fill(threads) : 1;

    using Correction = typename View::Correction;
    using Shared = typename View::Shared;
    using Storage = Shared[window][rows][2][lanes];

    struct Tiling {
        int row_margin;  ///< even, so that the rows of a coarse cell share a warp
        int height;
        int across, deep, count;

        /// A tile is just high enough that, with its halo, it loads less than twice the cells that it owns. Small
        /// levels would then have too few tiles to fill a card, so they use lower ones.
        explicit Tiling(const View& view) : row_margin(view.pass.restricts || view.pass.tallies ? 4 : 2) {
            constexpr int fewest_tiles = 64;
            const Mesh& mesh = view.level.mesh;
            across = cover(view.level.pairs(), lanes - 2 * lane_margin);
            deep = cover(mesh.cells[row_axis], rows - 2 * row_margin);
            height = sizeof(Real) == 4 ? 24 : 72;
            if (!Finest && across * deep * cover(mesh.owned.count(), height) < fewest_tiles) height = 4;
            count = across * deep * cover(mesh.owned.count(), height);
        }
    };

    __device__ ColumnTile(const View& view, const Tiling& tiling, Storage& shared)
        : view_(view),
          mesh_(view.level.mesh),
          shared_(shared),
          place_(view.level, int(blockIdx.x % tiling.across) * (lanes - 2 * lane_margin) - lane_margin,
                 threadIdx.x % lanes, lanes, lane_margin),
          line_(threadIdx.x / lanes) {
        const int stack = blockIdx.x / tiling.across, extent = mesh_.cells[row_axis];
        const int first_row = stack % tiling.deep * (rows - 2 * tiling.row_margin),
                  row = first_row - tiling.row_margin + line_;
        const int end_row = min(first_row + rows - 2 * tiling.row_margin, extent);
        row_ = wrap(row, extent);
        outside_ = max(max(first_row - row, row + 1 - end_row), 0);
        relaxes_ = place_.inside && (row == row_ || mesh_.periodic[row_axis]);
        layers_.first = mesh_.owned.first + stack / tiling.deep * tiling.height;
        layers_.end = min(layers_.first + tiling.height, mesh_.owned.end);
    }

    /// Every thread of the block calls it.
    template <class Sums>
    __device__ void run(Sums& sums) {
        const int reach = view_.pass.reach();
        std::array<Correction, 2> overwritten{};  // by each half-sweep, in the layer before
        for (int front = layers_.first - reach; front < layers_.end + reach; ++front) {
            make_opaque(row_), make_opaque(place_.pair), make_opaque(place_.x_before);
            const std::array<Correction, 2> dropped{own(front, 0), own(front, 1)};
            if (outside_ <= reach) {
                const std::array<Correction, 2> x = view_.start(std::array{mesh_.home(front)}, row_, place_)[0];
                for_each_index<2>([&](int half) { own(front, half) = x[half]; });
            }
            for_each_index<2>([&](int i) {
                const int half_sweep = i + 1, layer = front - half_sweep;
                if (view_.pass.sweeps > 0)
                    relax(half_sweep, layer, layer >= layers_.first - reach + half_sweep, overwritten[i]);
            });
            if (front - reach >= layers_.first) finish(front - reach, dropped, sums);
            __syncthreads();
        }
    }

private:
    __device__ Shared& at(int layer, int line, int half, int lane) const {
        return shared_[layer & (window - 1)][line][half][lane];
    }
    __device__ Shared& own(int layer, int half) const { return at(layer, line_, half, place_.lane); }

    __device__ Coefficients<Real, 3, View::terms> coefficients(int layer, int index, int half) const {
        const int home = mesh_.ghosts > 0 ? layer : index, x = 2 * place_.pair + half;
        const int below = mesh_.ghosts > 0 || index > 0 ? home - 1 : mesh_.cells[layer_axis] - 1;
        const Level<Real>& level = view_.level;
        const int x_before = half == 0 ? place_.x_before : x - 1,
                  row_before = (row_ == 0 ? mesh_.cells[row_axis] : row_) - 1;
        const PairColumn<Real, View::terms> terms(level.terms, row_, place_.pair, half);
        const typename View::Conductances faces(level.conductance, row_, place_.pair, half),
            beside(level.conductance, row_, x_before >> 1, x_before & 1),
            behind(level.conductance, row_before, place_.pair, half);
        Coefficients<Real, 3, View::terms> known;
        for_each_index<View::terms>([&](int k) { known.terms[k] = terms(home, 0, k); });
        known.conductance = {beside(home, 0, x_axis),    faces(home, 0, x_axis),    faces(below, 0, layer_axis),
                             faces(home, 0, layer_axis), behind(home, 0, row_axis), faces(home, 0, row_axis)};
        known.extent = {level.extent(x_axis, x), level.extent(layer_axis, index), level.extent(row_axis, row_)};
        return known;
    }

    __device__ std::array<Correction, 6> neighbours(int layer, int half, Correction below) const {
        const auto beside = [&](int side) -> Correction {
            const auto next = place_.neighbour(half, side, mesh_.has_seam(x_axis));
            return at(layer, line_, next.half, next.lane);
        };
        return {beside(0),
                beside(1),
                below,
                own(layer + 1, half),
                at(layer, line_ - 1, half, place_.lane),
                at(layer, line_ + 1, half, place_.lane)};
    }

    /// At a seam (the boundary of an odd periodic axis), neighbours have the same colour. So within a layer all threads
    /// read before any writes, and the first layer reads the last one's value from before its update.
    __device__ void relax(int half_sweep, int layer, bool needed, Correction& overwritten) const {
        const int index = wrap(layer, mesh_.cells[layer_axis]), half = view_.pass.half(half_sweep, index, row_);
        const bool works = needed && relaxes_ && outside_ <= view_.pass.reach() - half_sweep && place_.has(half) &&
                           (index == layer || mesh_.periodic[layer_axis]);
        Correction x = own(layer, half);
        const Correction below = index == 0 && mesh_.has_seam(layer_axis) ? overwritten : own(layer - 1, half).load();
        overwritten = x;
        if (works)
            x = Equations::template relaxed<Finest>(coefficients(layer, index, half), x,
                                                    neighbours(layer, half, below));
        if (mesh_.has_seam(x_axis) || mesh_.has_seam(row_axis)) __syncthreads();
        if (works) own(layer, half) = x;
    }

    /// `dropped` is the layer that has just left the window.
    template <class Sums>
    __device__ void finish(int layer, const std::array<Correction, 2>& dropped, Sums& sums) const {
        const PerAxis<bool>& halved = view_.level.halved;
        const bool owned = place_.owned && outside_ == 0;
        if (owned) view_.finish(layer, row_, place_, {own(layer, 0), own(layer, 1)}, sums);
        if (!view_.pass.restricts) return;
        std::array<Real, Equations::terms> family{};
#pragma unroll(sizeof(Real) == 4 ? 2 : 1)  // doubles leave registers for only one cell at a time
        for (int half = 0; half < 2; ++half) {
            if (owned && place_.has(half)) {
                const Correction below =
                    view_.pass.sweeps > 0 ? (half == 0 ? dropped[0] : dropped[1]) : own(layer - 1, half).load();
                const auto more = Equations::template restricted<Finest>(
                    coefficients(layer, layer, half), own(layer, half).load(), neighbours(layer, half, below));
                for_each_index<Equations::terms>([&](int k) { family[k] += more[k]; });
            }
            if (half == 0 && halved[x_axis]) continue;
            if (halved[row_axis]) {
                for_each_index<Equations::terms>(
                    [&](int k) { family[k] += __shfl_xor_sync(whole_warp, family[k], lanes); });
            }
            if (owned && (halved[x_axis] || place_.has(half)) && !(halved[row_axis] && row_ % 2 == 1)) {
                view_.add_to_coarse(layer, row_, 2 * place_.pair + half, family, halved[layer_axis] && layer % 2 == 1);
            }
            family = {};
        }
    }

    const View& view_;
    const Mesh& mesh_;
    Storage& shared_;
    PairPlace place_;
    int line_, row_;  // in the tile, and inside the grid
    int outside_;     // by how many rows the thread's lies outside those that the tile owns
    bool relaxes_;
    Layers layers_;
};

}  // namespace chhs::cuda
