// Each thread marches up a short column of cells and evaluates their upper faces. It reuses its last result as the
// lower face along the layers, and gets the lower face along x from the thread before it.
#include "kernels/cuda/operator_runner.cuh"

#include "kernels/cuda/reduce.cuh"
#include "kernels/cuda/site.cuh"

namespace chhs::cuda {
namespace {

constexpr int threads = 128, column_height = 8;

struct Sweep {
    Mesh mesh;
    PerAxis<FaceGeometry> geometry;
    Layers layers;
    Index columns;
};

template <class S, int Dims>
class Column {
    using Values = std::array<double, face_values_of<S>()>;
    using Sums = typename S::Totals::template Of<double>;

public:
    /// The lower x faces of the column of a warp's first thread, which has no thread before it.
    using Edge = std::array<Values, column_height>;

    /// Columns past the last are empty.
    __device__ Column(const S& op, const Sweep& sweep, Index number) : op_(op), sweep_(sweep), mesh_(sweep.mesh) {
        const unsigned width = mesh_.cells[x_axis], rows = mesh_.cells[row_axis];
        const unsigned line = unsigned(number) / width, x = unsigned(number) - line * width;
        foot_ = site_at(x, Dims == 3 ? line % rows : 0,
                        sweep.layers.first + (Dims == 3 ? line / rows : line) * column_height);
        height_ = min(column_height, sweep.layers.end - foot_.layer);
    }

    /// Every thread of the warp calls it.
    __device__ void march(Sums& sums, Edge& edge) const {
        Site<Dims> site = foot_;
        const Index layer_cells = mesh_.layer_cells();
        if constexpr (!UsesFaces<S>) {
            for (int i = 0; i < height_; ++i, ++site.layer, site.cell += layer_cells) {
                // Stops the compiler from hoisting what depends on the row, which would take too many registers on
                // sm_90.
                if constexpr (Dims == 3) asm volatile("" : "+r"(site.row));
                op_.on_cell(site, sums);
            }
        } else {
            constexpr bool has_values = face_values_of<S>() > 0;
            const int lane = threadIdx.x % warp;
            CellFaces<double, Dims, face_values_of<S>()> faces{};
            if constexpr (has_values) {
                evaluate_edge(edge);
                if (height_ > 0) faces.upper[layer_axis] = lower_face(layer_axis, site);
            }
#pragma unroll 1
            for (int i = 0; i < column_height; ++i, ++site.layer, site.cell += layer_cells) {
                if (i < height_) faces.upper[x_axis] = upper_face(x_axis, site, sums);
                for_each_index<face_values_of<S>()>([&](int value) {
                    faces.lower[x_axis][value] = __shfl_up_sync(whole_warp, faces.upper[x_axis][value], 1);
                });
                if (i >= height_) continue;
                if constexpr (has_values) {
                    if (lane == 0 || site.x == 0) faces.lower[x_axis] = lane == 0 ? edge[i] : lower_face(x_axis, site);
                }
                faces.lower[layer_axis] = faces.upper[layer_axis];
                for_each_index<Dims - 1>(
                    [&](int other) { faces.upper[other + 1] = upper_face(other + 1, site, sums); });
                if constexpr (has_values && Dims == 3) faces.lower[row_axis] = lower_face(row_axis, site);
                op_.on_cell(site, faces, sums);
            }
        }
    }

private:
    __device__ Site<Dims> site_at(int x, int row, int layer) const {
        return {{mesh_.line(layer, row) * mesh_.cells[x_axis] + x}, x, row, layer};
    }

    __device__ static int& along(int axis, Site<Dims>& site) {
        return axis == x_axis ? site.x : axis == layer_axis ? site.layer : site.row;
    }

    __device__ Index pitch(int axis) const {
        return axis == x_axis ? 1 : axis == row_axis ? mesh_.cells[x_axis] : mesh_.layer_cells();
    }

    /// The offset along an axis to the neighbour in `direction`. At an end it wraps, unless there are ghost layers.
    __device__ int steps(int axis, bool at_end, int direction) const {
        return at_end && (axis != layer_axis || mesh_.ghosts == 0) ? direction * (1 - mesh_.cells[axis]) : direction;
    }

    template <class AnySums>
    __device__ Values evaluate(int axis, Site<Dims> below, Index above, AnySums& sums) const {
        return op_.on_face(Face<Site<Dims>, NextCell>{sweep_.geometry[axis], axis, below, {above}}, sums);
    }

    __device__ Values upper_face(int axis, Site<Dims> site, Sums& sums) const {
        const bool last = along(axis, site) == mesh_.cells[axis] - 1;
        if (last && !mesh_.periodic[axis]) return {};
        return evaluate(axis, site, site.cell + steps(axis, last, +1) * pitch(axis), sums);
    }

    __device__ Values lower_face(int axis, Site<Dims> site) const {
        const bool first = along(axis, site) == 0;
        if (first && !mesh_.periodic[axis]) return {};
        Site<Dims> below = site;
        along(axis, below) += steps(axis, first, -1);
        below.cell += steps(axis, first, -1) * pitch(axis);
        NoTally none;
        return evaluate(axis, below, site.cell, none);
    }

    /// The first threads evaluate one face of the edge each, which avoids a divergent branch at every cell.
    __device__ void evaluate_edge(Edge& edge) const {
        const auto of_first = [](int value) { return __shfl_sync(whole_warp, value, 0); };
        const int lane = threadIdx.x % warp, height = of_first(height_);
        const Site<Dims> site = site_at(of_first(foot_.x), of_first(foot_.row), of_first(foot_.layer) + lane);
        __syncwarp();
        if (lane < height) edge[lane] = lower_face(x_axis, site);
        __syncwarp();
    }

    const S& op_;
    const Sweep& sweep_;
    const Mesh& mesh_;
    Site<Dims> foot_;
    int height_;
};

template <class S, int Dims>
__global__ void __launch_bounds__(threads, blocks_to_fill(threads))
    run_operator(const __grid_constant__ S op, const __grid_constant__ Sweep sweep, Tally* block_tallies) {
    using Totals = typename S::Totals;
    __shared__ typename Column<S, Dims>::Edge edges[threads / warp];
    typename Totals::template Of<double> sums;
    for (Index first = Index{blockIdx.x} * threads; first < sweep.columns; first += Index{gridDim.x} * threads) {
        Column<S, Dims>(op, sweep, first + threadIdx.x).march(sums, edges[threadIdx.x / warp]);
    }
    if constexpr (Totals::slot != Slot::none) {
        __shared__ TallyStorage<Totals, threads> shared;
        store_block_tally(sums, shared, block_tallies + blockIdx.x);
    }
}

template <class S>
void apply(const Context& context, const S& op, const Mesh& mesh, Layers layers) {
    const Index columns = mesh.layer_cells() * ((layers.count() + column_height - 1) / column_height);
    const int blocks = blocks_for(columns, threads);
    launch(context, mesh.dims == 2 ? run_operator<S, 2> : run_operator<S, 3>, blocks, threads, op,
           Sweep{mesh, face_geometry(mesh), layers, columns}, context.block_tallies());
    if constexpr (S::Totals::slot != Slot::none)
        finish_tally<typename S::Totals>(context, context.block_tallies(), blocks);
}

}  // namespace

void apply_operator(const Context& context, const Operator& op, const Mesh& mesh, Layers layers) {
    std::visit([&](const auto& which) { apply(context, which, mesh, layers); }, op);
}

}  // namespace chhs::cuda
