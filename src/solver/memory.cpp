#include "solver/memory.hpp"

#include <algorithm>

#include "solver/hierarchy.hpp"
#include "solver/model.hpp"
#include "solver/refined/planner.hpp"
#include "solver/slabs.hpp"
#include "solver/stepper.hpp"

namespace chhs {

double uniform_bytes(const Case& setup, BackendKind backend, int ranks) {
    const std::vector<LayerRange> slabs = divide_layers(setup.grid, ranks);
    const auto rank = static_cast<int>(std::ranges::max_element(slabs, {}, &LayerRange::count) - slabs.begin());
    const Mesh mesh = field_mesh(setup.grid, slabs, rank);
    const BackendTraits traits = traits_of(backend, mesh.dims);
    const double layer_cells = static_cast<double>(mesh.layer_cells()), cells = layer_cells * mesh.stored().count();
    const int fields = Stepper::field_count(setup) + Medium::field_count(setup);
    const double real_bytes = setup.solver.precision == Precision::mixed ? sizeof(float) : sizeof(double);
    if (cells > 1e16) return cells * (fields * sizeof(double) + 14 * real_bytes);  // too many to count in integers

    const Hierarchy<float> levels(System::phase, mesh, setup.model.epsilon, slabs, rank, traits);
    const double multigrid = static_cast<double>(levels.bytes()) / sizeof(float) * real_bytes;
    return cells * fields * sizeof(double) + std::max(multigrid, cells * traits.line_scratch_bytes) +
           layer_cells * traits.bytes_per_layer_cell;
}

double refined_bytes(const Case& setup, BackendKind backend, std::int64_t cells) {
    constexpr double headroom = 1.2, table_bytes = 100;  // for each block, with its cell of the uniform levels
    const Blocks blocks(setup.grid, setup.amr.levels);
    const int dims = blocks.dims(), fields = Stepper::field_count(setup) + Medium::field_count(setup) + 1;
    const double real_bytes = setup.solver.precision == Precision::mixed ? sizeof(float) : sizeof(double);
    const double finest_values = 7 + 2 * dims, coarse_values = 6 + 2 * dims;
    const double coarse_cells = static_cast<double>(cells) / (dims == 2 ? 2 : 4) + blocks.side_bits() * blocks.count();
    const double count = static_cast<double>(cells), all = static_cast<double>(cell_count(setup.grid));
    return std::min(headroom * count, all) * fields * sizeof(double) +
           headroom * real_bytes * (count * finest_values + coarse_cells * coarse_values) +
           blocks.count() * (table_bytes + (backend == BackendKind::cuda ? 4 * real_bytes : 0));
}

std::int64_t fewest_cells(const Case& setup) {
    const Blocks blocks(setup.grid, setup.amr.levels);
    return Index{blocks.count()} * blocks.cells(blocks.widest_level());
}

std::int64_t starting_cells(const Case& setup, const LayerSource& phi, const CellSources& sources) {
    const Planner planner(setup, sources);
    const Levels levels = planner.survey_start(phi).levels;
    return std::transform_reduce(levels.begin(), levels.end(), std::int64_t{0}, std::plus{},
                                 [&](int level) { return std::int64_t{planner.blocks().cells(level)}; });
}

}  // namespace chhs
