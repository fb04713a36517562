#include "solver/footprint.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "machine/hardware.hpp"
#include "machine/limits.hpp"
#include "model/model.hpp"
#include "solver/mesh/planner.hpp"
#include "solver/mesh/slabs.hpp"
#include "solver/multigrid/hierarchy.hpp"
#include "solver/scheme/stepper.hpp"

namespace chhs {

double uniform_bytes(const Case& setup, BackendKind backend, int ranks) {
    const std::vector<Layers> slabs = divide_layers(setup.grid, ranks);
    const auto rank = static_cast<int>(std::ranges::max_element(slabs, {}, &Layers::count) - slabs.begin());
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

void require_room(const MemoryNeeds& needs, const Grid& grid, const Execution& execution, int processes,
                  double program_bytes) {
    const auto require = [&](double needed, double free_bytes, std::string_view memory, std::string_view way_out) {
        if (needed <= free_bytes) return;
        throw InputError(fmt::format("grid.cells = [{}] needs {} of {}, and {} is free; use fewer cells, {}",
                                     fmt::join(grid.cells, ", "), readable_bytes(needed), memory,
                                     readable_bytes(free_bytes), way_out));
    };
    if (execution.backend == BackendKind::cuda) {
        const std::size_t gpus = find_gpus().usable.size(), sharing = (processes + gpus - 1) / gpus;
        require(needs.device * sharing, gpu_device(execution.device).free_bytes, "GPU memory",
                "more GPUs, or --backend cpu");
    }
    const int new_threads = execution.backend == BackendKind::cpu ? execution.threads : 1;  // with the writer
    require(needs.host + new_threads * thread_stack_bytes(), free_address_space(), "address space",
            "fewer threads, or a higher `ulimit -v` and `ulimit -d`");
    require((needs.host + program_bytes) * processes, host_device().free_bytes, "memory", "or more machines");
}

std::string readable_bytes(double bytes) {
    constexpr std::array units{"B", "kB", "MB", "GB", "TB", "PB"};
    std::size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
    return fmt::format("{:.3g} {}", bytes, units[unit]);
}

}  // namespace chhs
