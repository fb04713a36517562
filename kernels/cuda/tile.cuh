// One multigrid pass over a tile in shared memory.
//
// A tile loads a margin around the cells that it owns and repeats its neighbours' work there, so that the
// prolongation, all the sweeps and the restriction are one trip through global memory. Each half-sweep spoils one more
// cell of the margin. A thread has one pair of cells, a red and a black, in each of several lines.
#pragma once

#include "kernels/level.hpp"
#include "kernels/tally.hpp"

namespace chhs::cuda {

/// Margins included. Every shape fits the 48 KB of shared memory that all cards have.
template <class Real, int Dims>
struct TileShape {
    static constexpr int pairs = Dims == 2 ? 32 : 64 / sizeof(Real);
    static constexpr int margin = Dims == 2 ? 4 : 2;  ///< in pairs, on each side along x
    static constexpr int rows = Dims == 2 ? 1 : 14;
    static constexpr int layers = Dims == 2 ? 42 : 12;
    static constexpr int lines = rows * layers;
    static constexpr int threads = Dims == 2 ? 7 * pairs : 28 * pairs;
    static constexpr int lines_at_once = threads / pairs, lines_per_thread = lines / lines_at_once;
    static_assert(lines % lines_at_once == 0 && threads % 32 == 0);

    /// How many cells, or pairs along x, a tile owns.
    CHHS_INLINE static PerAxis<int> owned(const Pass& pass) {
        return {pairs - 2 * margin, layers - 2 * pass.reach(), Dims == 2 ? 1 : rows - 2 * pass.reach()};
    }

    /// Along x the first tile starts a margin early, which puts every tile's loads on whole sectors.
    CHHS_INLINE static PerAxis<int> tiles_along(const Level<Real>& level, const Pass& pass) {
        const PerAxis<int> size = owned(pass);
        const auto cover = [](int extent, int step) { return (extent + step - 1) / step; };
        return {cover(level.pairs() + margin, size[x_axis]), cover(level.mesh.owned.count(), size[layer_axis]),
                cover(level.mesh.cells[row_axis], size[row_axis])};
    }

    CHHS_INLINE static Index tile_count(const Level<Real>& level, const Pass& pass) {
        const PerAxis<int> along = tiles_along(level, pass);
        return Index{along[0]} * along[1] * along[2];
    }
};

template <class Equations>
class Tile {
    using Real = typename Equations::Real;
    using Correction = typename Equations::Correction;
    using Sums = typename Equations::Sums;
    static constexpr int dims = Equations::dims, parts = Equations::parts, terms = Equations::terms;

public:
    using Shape = TileShape<Real, dims>;
    struct Storage {
        Real cells[parts][2][Shape::lines][Shape::pairs];  ///< by part, half, line and lane
        LayerView<Real> layers[Shape::layers];
    };

    __device__ Tile(const Level<Real>& level, const Level<Real>& coarse, const Pass& pass, Index number,
                    Storage& shared)
        : level_(level), coarse_(coarse), pass_(pass), shared_(shared), lane_(threadIdx.x % Shape::pairs) {
        const PerAxis<int> along = Shape::tiles_along(level, pass), size = Shape::owned(pass);
        const Index stack = number / along[x_axis];
        const int unrolled = (number - stack * along[x_axis]) * size[x_axis] - 2 * Shape::margin + lane_;
        pair_ = wrap(unrolled, level.pairs());
        has_pair_ = pair_ == unrolled || level.mesh.periodic[x_axis];
        owns_pair_ = pair_ == unrolled && lane_ >= Shape::margin && lane_ < Shape::pairs - Shape::margin;
        first_row_ = dims == 2 ? 0 : stack % along[row_axis] * size[row_axis] - pass.reach();
        first_layer_ =
            level.mesh.owned.first + (dims == 2 ? stack : stack / along[row_axis]) * size[layer_axis] - pass.reach();
    }

    /// Every thread of the block calls it.
    __device__ void run(Tally& tally) {
        if (threadIdx.x < Shape::layers) shared_.layers[threadIdx.x] = level_.view(first_layer_ + threadIdx.x);
        for (int i = 0; i < Shape::lines_per_thread; ++i) load(my_line(i));
        __syncthreads();
        for (int stage = 1; stage <= 2 * pass_.sweeps; ++stage) relax(stage);
        if (owns_pair_) {
            for (int i = 0; i < Shape::lines_per_thread; ++i) store(my_line(i), tally);
            if (pass_.restricts) restrict_tile();
        }
        __syncthreads();
    }

private:
    struct Line {
        int index;       // in the tile
        int layer, row;  // in the grid; the layer may lie beyond its ends
        int depth;       // how far it is from the edge of the tile or of the last margin; negative if not in use
    };

    __device__ Line line_at(int tile_layer, int tile_row) const {
        const Mesh& mesh = level_.mesh;
        const auto depth = [&](int axis, int in_tile, int size, int index, int end) {
            const bool exists = mesh.periodic[axis] || (index >= 0 && index < mesh.cells[axis]);
            return exists ? min(min(in_tile, size - 1 - in_tile), end + pass_.reach() - 1 - index) : -1;
        };
        const int layer = first_layer_ + tile_layer, row = first_row_ + tile_row;
        const int layer_depth = depth(layer_axis, tile_layer, Shape::layers, layer, mesh.owned.end);
        if constexpr (dims == 2) return {tile_layer, layer, 0, layer_depth};
        return {tile_layer * Shape::rows + tile_row, layer, wrap(row, mesh.cells[row_axis]),
                min(layer_depth, depth(row_axis, tile_row, Shape::rows, row, mesh.cells[row_axis]))};
    }

    __device__ Line my_line(int i) const {
        const int index = i * Shape::lines_at_once + threadIdx.x / Shape::pairs;
        return line_at(index / Shape::rows, index % Shape::rows);
    }

    __device__ const LayerView<Real>& view_of(Line line) const { return shared_.layers[line.layer - first_layer_]; }

    __device__ bool has_cell(int half) const { return has_pair_ && pair_ < level_.cells_in_half(half); }

    __device__ Correction get(int half, int line, int lane) const {
        Correction x;
        for_each_index<parts>([&](int part) { x[part] = shared_.cells[part][half][line][lane]; });
        return x;
    }

    __device__ void set(int half, int line, Correction x) {
        for_each_index<parts>([&](int part) { shared_.cells[part][half][line][lane_] = x[part]; });
    }

    __device__ static Correction read(const SplitArray<Real>& array, Index line, int x) {
        Correction result;
        for_each_index<parts>([&](int part) { result[part] = array.at(line, part, x); });
        return result;
    }

    __device__ void load(Line line) {
        const Mesh &mesh = level_.mesh, &coarse_mesh = coarse_.mesh;
        Correction parent{};
        for (int half = 0; half < 2; ++half) {
            Correction x{};
            if (line.depth >= 0 && has_cell(half)) {
                if (pass_.source != Pass::zero) {
                    x = read(level_.corrections[pass_.source], mesh.line(mesh.home(line.layer), line.row),
                             2 * pair_ + half);
                }
                if (pass_.coarse != Pass::zero && (half == 0 || !level_.halved[x_axis])) {
                    const int layer = coarse_mesh.home(level_.parent(layer_axis, line.layer));
                    parent = read(coarse_.corrections[pass_.coarse],
                                  coarse_mesh.line(layer, level_.parent(row_axis, line.row)),
                                  level_.halved[x_axis] ? pair_ : 2 * pair_ + half);
                }
                for_each_index<parts>([&](int part) { x[part] += Real(pass_.weight) * parent[part]; });
            }
            set(half, line.index, x);
        }
    }

    __device__ typename Equations::Cell cell(Line line, int half) const {
        const bool odd_width = level_.mesh.cells[x_axis] % 2 == 1;
        const auto neighbour = [&](int axis, int side) {
            const int step = 2 * side - 1;
            if (axis != x_axis) return get(half, line.index + (axis == layer_axis ? step * Shape::rows : step), lane_);
            // The last pair of an odd row has no second cell, so there the even cells are neighbours.
            const bool across_gap = odd_width && half == 0 && pair_ == (side == 0 ? 0 : level_.pairs() - 1);
            const int lane = across_gap || side == half ? lane_ + step : lane_;
            return get(across_gap ? 0 : 1 - half, line.index, min(max(lane, 0), Shape::pairs - 1));
        };
        return Equations(level_, view_of(line), line.row, half)
            .template cell<Cells::any>(pair_, get(half, line.index, lane_), neighbour);
    }

    /// Half-sweep number `stage`, from 1. All read before any writes: across an odd periodic edge, neighbours have one
    /// colour.
    __device__ void relax(int stage) {
        Correction relaxed[Shape::lines_per_thread];
        int halves[Shape::lines_per_thread];
#pragma unroll
        for (int i = 0; i < Shape::lines_per_thread; ++i) {
            const Line line = my_line(i);
            const int half = pass_.half(stage, view_of(line).index, line.row);
            halves[i] = line.depth >= stage && has_cell(half) ? half : -1;
            if (halves[i] >= 0) relaxed[i] = cell(line, half).relaxed();
        }
        __syncthreads();
#pragma unroll
        for (int i = 0; i < Shape::lines_per_thread; ++i) {
            if (halves[i] >= 0) set(halves[i], my_line(i).index, relaxed[i]);
        }
        __syncthreads();
    }

    __device__ void store(Line line, Tally& tally) const {
        if (line.depth < pass_.reach()) return;
        const Index at = level_.mesh.line(line.layer, line.row);
        for (int half = 0; half < 2 && has_cell(half); ++half) {
            const Correction x = get(half, line.index, lane_);
            for_each_index<parts>(
                [&](int part) { level_.corrections[pass_.target].row(at, part, half)[pair_] = x[part]; });
            if (!pass_.tallies) continue;
            const Real baseline =
                pass_.baseline == Pass::zero ? 0 : level_.corrections[pass_.baseline].row(at, 0, half)[pair_];
            tally.add<Sums::sums, Sums::maxima>(Equations::tally(x, baseline));
        }
    }

    /// A thread sums the children of one coarse cell at a time.
    __device__ void restrict_tile() const {
        const PerAxis<int> size = Shape::owned(pass_);
        const int layers = level_.halved[layer_axis] ? 2 : 1, rows = level_.halved[row_axis] ? 2 : 1;
        const int halves = level_.halved[x_axis] ? 2 : 1, coarse_rows = size[row_axis] / rows;
        for (int i = threadIdx.x / Shape::pairs; i < size[layer_axis] / layers * coarse_rows;
             i += Shape::lines_at_once) {
            const int tile_layer = pass_.reach() + i / coarse_rows * layers;
            const int tile_row = dims == 2 ? 0 : pass_.reach() + i % coarse_rows * rows;
            const Line first = line_at(tile_layer, tile_row);
            if (first.depth < pass_.reach()) continue;
            const Index at =
                coarse_.mesh.line(level_.parent(layer_axis, first.layer), level_.parent(row_axis, first.row));
            for (int first_half = 0; first_half < 2 && has_cell(first_half); first_half += halves) {
                Real sums[terms] = {};
                for (int child = 0; child < layers * rows; ++child) {
                    const Line line = line_at(tile_layer + (child & (layers - 1)), tile_row + (child >> (layers - 1)));
                    if (line.depth < pass_.reach()) continue;
                    for (int half = first_half; half < first_half + halves && has_cell(half); ++half) {
                        const auto more = cell(line, half).restricted();
                        for_each_index<terms>([&](int term) { sums[term] += more[term]; });
                    }
                }
                const int x = halves == 2 ? pair_ : 2 * pair_ + first_half;
                for (int term = 0; term < terms; ++term) coarse_.terms.at(at, term, x) = sums[term];
            }
        }
    }

    const Level<Real>& level_;
    const Level<Real>& coarse_;
    const Pass& pass_;
    Storage& shared_;
    int lane_, pair_;
    bool has_pair_, owns_pair_;
    int first_row_, first_layer_;
};

}  // namespace chhs::cuda
