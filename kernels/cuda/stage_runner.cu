// A thread climbs a short column of cells, so that each upper face serves again as the next lower one. Neighbouring
// threads are neighbours along x.
#include "kernels/cuda/stage_runner.cuh"

#include "kernels/cuda/reduce.cuh"

namespace chhs::cuda {
namespace {

constexpr int threads = 128, column_height = 8;

/// The stage's values on the face below (`side` 0) or above (1) a cell.
template <int Axis, class S>
__device__ auto face_of(const S& stage, const Mesh& mesh, Site site, int side) {
    const int x = site.x(), index = Axis == x_axis ? x : Axis == layer_axis ? site.layer : site.row;
    if (!mesh.is_open(Axis, index + side)) return std::array<double, S::face_values>{};
    const int step = 2 * side - 1;
    const Index other = Axis == x_axis       ? site.cell - x + wrap(x + step, mesh.cells[x_axis])
                        : Axis == layer_axis ? mesh.offset(site.layer + step, site.row) + x
                                             : mesh.offset(site.layer, site.row + step) + x;
    return stage.on_face(side == 0 ? Face{Axis, other, site.cell} : Face{Axis, site.cell, other});
}

/// Applies the stage from `site` up to the layer `end`.
template <int Dims, class S>
__device__ void climb(const S& stage, const Mesh& mesh, Site site, int end, Tally& tally) {
    const auto for_each_cell = [&](auto cell) {
        for (; site.layer < end; ++site.layer, site.cell += mesh.layer_cells()) {
            tally.add<S::sums, S::maxima>(cell());
            if constexpr (ClosesRows<S>) {
                if (site.x() == 0) stage.after_row(site.layer, site.row);
            }
        }
    };
    if constexpr (UsesFaces<S>) {
        CellFaces<Dims, S::face_values> faces;
        faces.upper[layer_axis] = face_of<layer_axis>(stage, mesh, site, 0);
        for_each_cell([&] {
            faces.lower[layer_axis] = faces.upper[layer_axis];
            faces.upper[layer_axis] = face_of<layer_axis>(stage, mesh, site, 1);
            faces.lower[x_axis] = face_of<x_axis>(stage, mesh, site, 0);
            faces.upper[x_axis] = face_of<x_axis>(stage, mesh, site, 1);
            if constexpr (Dims == 3) {
                faces.lower[row_axis] = face_of<row_axis>(stage, mesh, site, 0);
                faces.upper[row_axis] = face_of<row_axis>(stage, mesh, site, 1);
            }
            return stage.template on_cell<Dims>(site, faces);
        });
    } else {
        for_each_cell([&] { return stage.template on_cell<Dims>(site); });
    }
}

template <int Dims, class S>
__global__ void __launch_bounds__(threads, 1)
    run_stage(S stage, Mesh mesh, LayerRange layers, Index columns, Tally* block_tallies) {
    Tally tally;
    for (Index column = Index{blockIdx.x} * threads + threadIdx.x; column < columns;
         column += Index{gridDim.x} * threads) {
        const Index line = column / mesh.cells[x_axis];
        const int x = column - line * mesh.cells[x_axis], row = Dims == 3 ? line % mesh.cells[row_axis] : 0;
        const int layer = layers.first + (Dims == 3 ? line / mesh.cells[row_axis] : line) * column_height;
        const Site site{mesh.line(layer, row) * mesh.cells[x_axis] + x, x / 2, x % 2, row, layer};
        climb<Dims>(stage, mesh, site, min(layer + column_height, layers.end), tally);
    }
    if constexpr (S::slot != Slot::none) store_block_tally<S, threads>(tally, block_tallies + blockIdx.x);
}

template <class S>
void apply(const Context& context, const S& stage, const Mesh& mesh, LayerRange layers) {
    const Index columns = mesh.layer_cells() * ((layers.count() + column_height - 1) / column_height);
    const int blocks = blocks_for(columns, threads);
    launch(context, mesh.dims == 2 ? run_stage<2, S> : run_stage<3, S>, blocks, threads, stage, mesh, layers, columns,
           context.block_tallies());
    if constexpr (S::slot != Slot::none) finish_tally<Tallied<S::slot, S::sums, S::maxima>>(context, blocks);
}

}  // namespace

void apply_stage(const Context& context, const Stage& stage, const Mesh& mesh, LayerRange layers) {
    std::visit([&](const auto& which) { apply(context, which, mesh, layers); }, stage);
}

}  // namespace chhs::cuda
