#include "run/needs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "machine/hardware.hpp"
#include "model/model.hpp"
#include "output/field_stream.hpp"
#include "output/picture.hpp"
#include "output/planes.hpp"
#include "output/schedule.hpp"
#include "output/xdmf.hpp"
#include "solver/footprint.hpp"

namespace chhs {
namespace {

double pixels_of_a_frame(const Grid& grid) {
    double pixels = 0;
    for (const Plane plane : planes_of(grid)) pixels += Picture(grid_of(plane, grid)).pixel_count();
    return pixels;
}

/// The pixels, their copy from the top down, and the PNG.
double picture_bytes(const Grid& grid) { return 3 * pixels_of_a_frame(grid); }

double frame_disk_bytes(const Case& setup) {
    constexpr double file_overhead = 16384, row_of_structure = 60, png_per_pixel = 0.5;
    int values_per_cell = 0;
    for (const Field field : setup.output.fields) values_per_cell += stored_components(field);
    const double fields =
        static_cast<double>(cell_count(setup.grid)) * values_per_cell * (setup.output.float32 ? 4 : 8);
    return fields + png_per_pixel * pixels_of_a_frame(setup.grid) +
           row_of_structure * std::ranges::max(setup.grid.cells) + file_overhead;
}

}  // namespace

MemoryNeeds memory_needs(const Case& setup, BackendKind backend, int ranks, std::optional<std::int64_t> cells) {
    MemoryNeeds needs = solver_needs(setup, backend, ranks, cells.value_or(cell_count(setup.grid)));
    needs.host += FieldStream::bytes(setup.grid, ranks, is_refined(setup)) + picture_bytes(setup.grid);
    return needs;
}

double program_bytes() {
    constexpr double loaded_later = 8e6;  // the pages of HDF5, FFTW and the solver that a run touches
    static const double at_first_call = resident_bytes();
    return at_first_call + loaded_later;
}

void require_memory(const Case& setup, const Execution& execution, int ranks, int local_ranks) {
    const MemoryNeeds needs = memory_needs(setup, execution.backend, ranks, fewest_cells(setup));
    require_room(needs, setup.grid, execution, local_ranks, program_bytes());
}

double disk_needs(const Case& setup) {
    constexpr double row_of_series = 230, guessed_adaptive_steps = 1e4, saved_fields = 8;
    const double steps = setup.time.tolerance > 0 ? guessed_adaptive_steps : setup.time.end / setup.time.step;
    const double checkpoint = static_cast<double>(cell_count(setup.grid)) * sizeof(double) * saved_fields;
    return Schedule(setup).frame_count() * frame_disk_bytes(setup) + 2 * checkpoint + steps * row_of_series;
}

std::optional<std::string> disk_warning(double bytes, const std::filesystem::path& folder) {
    std::filesystem::path existing = std::filesystem::absolute(folder);
    std::error_code error;
    while (!std::filesystem::exists(existing, error) && existing.has_relative_path()) existing = existing.parent_path();
    const auto available = static_cast<double>(std::filesystem::space(existing, error).available);
    if (error || bytes <= available) return std::nullopt;
    return fmt::format(
        "the output will not fit on the disk: it needs {} and {} is free; write fewer frames, or see "
        "output.fields, output.float32 and output.compression",
        readable_bytes(bytes), readable_bytes(available));
}

}  // namespace chhs
