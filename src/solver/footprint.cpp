#include "solver/footprint.hpp"

#include <algorithm>

#include "solver/fields.hpp"
#include "solver/mesh/planner.hpp"
#include "solver/mesh/slabs.hpp"
#include "solver/multigrid/hierarchy.hpp"

namespace chhs {

double uniform_bytes(const Case& setup, BackendKind backend, int ranks) {
    const std::vector<Layers> slabs = divide_layers(setup.grid, ranks);
    const auto rank = static_cast<int>(std::ranges::max_element(slabs, {}, &Layers::count) - slabs.begin());
    const Mesh mesh = field_mesh(setup.grid, slabs, rank);
    const BackendTraits traits = traits_of(backend, mesh.dims);
    const double layer_cells = static_cast<double>(mesh.layer_cells()), cells = layer_cells * mesh.stored().count();
    const auto field_bytes = static_cast<double>(declare_fields(setup).bytes_per_cell());
    const double real_bytes = setup.solver.precision == Precision::mixed ? sizeof(float) : sizeof(double);
    if (cells > 1e16) return cells * (field_bytes + 14 * real_bytes);  // too many to count in integers

    const Hierarchy<float> levels(System::phase, mesh, setup.model.epsilon, slabs, rank, traits);
    const double multigrid = static_cast<double>(levels.bytes()) / sizeof(float) * real_bytes;
    return cells * field_bytes + std::max(multigrid, cells * traits.line_scratch_bytes) +
           layer_cells * traits.bytes_per_layer_cell;
}

double refined_bytes(const Case& setup, BackendKind backend, std::int64_t cells) {
    constexpr double headroom = 1.2, table_bytes = 100;  // for each block, with its cell of the uniform levels
    const Blocks blocks(setup.grid, setup.amr.levels);
    const int dims = blocks.dims();
    const auto field_bytes = static_cast<double>(declare_fields(setup).bytes_per_cell());
    const double real_bytes = setup.solver.precision == Precision::mixed ? sizeof(float) : sizeof(double);
    const Hierarchy<float> levels(System::phase, blocks.finest(), setup.model.epsilon, {blocks.finest().owned}, 0,
                                  traits_of(backend, dims), blocks.side_bits());
    const double finest_values = levels.values_per_cell(0), coarse_values = levels.values_per_cell(1);
    const double coarse_cells = static_cast<double>(cells) / (dims == 2 ? 2 : 4) + blocks.side_bits() * blocks.count();
    const double count = static_cast<double>(cells), all = static_cast<double>(cell_count(setup.grid));
    return std::min(headroom * count, all) * field_bytes +
           headroom * real_bytes * (count * finest_values + coarse_cells * coarse_values) +
           blocks.count() * (table_bytes + (backend == BackendKind::cuda ? 4 * real_bytes : 0));
}

std::int64_t fewest_cells(const Case& setup) {
    if (!is_refined(setup)) return cell_count(setup.grid);
    const Blocks blocks(setup.grid, setup.amr.levels);
    return Index{blocks.count()} * blocks.cells(blocks.widest_level());
}

std::int64_t starting_cells(const Case& setup, const LayerSource& phi, const CellSources& sources) {
    const Planner planner(setup, sources);
    const Levels levels = planner.survey_start(phi).levels;
    return std::transform_reduce(levels.begin(), levels.end(), std::int64_t{0}, std::plus{},
                                 [&](int level) { return std::int64_t{planner.blocks().cells(level)}; });
}

MemoryNeeds solver_needs(const Case& setup, BackendKind backend, int ranks, std::int64_t cells) {
    const double bytes =
        is_refined(setup) ? refined_bytes(setup, backend, cells) : uniform_bytes(setup, backend, ranks);
    return backend == BackendKind::cuda ? MemoryNeeds{.device = bytes} : MemoryNeeds{.host = bytes};
}

}  // namespace chhs
