#include "output/tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>

#include "output/layout.hpp"

namespace chhs {
namespace {

constexpr std::string_view series_header =
    "step,time,dt,mass,energy,modified_energy,surface_energy,phi_min,phi_max,cycles,"
    "rms_velocity,viscous_dissipation,diffusive_dissipation,order,solves,numerical_dissipation,"
    "pressure_drop,outlet_phi,gained_volume,wall_energy,cells,step_limit";
constexpr std::string_view lengths_header =
    "time,length_moment,length_correlation,length_energy,drops_plus,drops_minus";
constexpr std::string_view structure_header = "time,k,S";

template <class... Numbers>
std::string row(Numbers... numbers) {
    return fmt::format("{}\n", fmt::join(std::array{fmt::to_string(numbers)...}, ","));
}

CsvExtent require_rows(const std::filesystem::path& file, double last, std::int64_t expected) {
    const CsvExtent extent = rows_up_to(file, last);
    if (extent.rows == expected) return extent;
    throw InputError(fmt::format("{} has {} rows up to the checkpoint, but the run wrote {}; restore it from a copy",
                                 file.string(), extent.rows, expected));
}

}  // namespace

TableExtents tables_up_to(const std::filesystem::path& folder, const CheckpointHeader& checkpoint) {
    return {.series = require_rows(folder / layout::series, checkpoint.step, checkpoint.step + 1),
            .lengths = require_rows(folder / layout::lengths, checkpoint.time, checkpoint.frames),
            .structure = rows_up_to(folder / layout::structure, checkpoint.time)};
}

Tables::Tables(const std::filesystem::path& folder, const TableExtents& kept)
    : series_(folder / layout::series, series_header, kept.series),
      lengths_(folder / layout::lengths, lengths_header, kept.lengths),
      structure_(folder / layout::structure, structure_header, kept.structure) {}

void Tables::add_step(const Diagnostics& step) {
    series_.append(row(step.step, step.time, step.dt, step.mass, step.energy, step.modified_energy, step.surface_energy,
                       step.phi_min, step.phi_max, step.cycles, step.rms_velocity, step.viscous_dissipation,
                       step.diffusive_dissipation, step.order, step.solves, step.numerical_dissipation,
                       step.pressure_drop, step.outlet_phi, step.gained_volume, step.wall_energy, step.cells,
                       step.step_limit));
}

void Tables::add_frame(double time, const FrameStatistics& frame) {
    std::string shells;
    for (std::size_t shell = 0; shell < frame.wavenumber.size(); ++shell) {
        shells += row(time, frame.wavenumber[shell], frame.structure_factor[shell]);
    }
    structure_.append(shells);
    lengths_.append(row(time, frame.length_moment, frame.length_correlation, frame.length_energy, frame.drops_plus,
                        frame.drops_minus));
}

void Tables::sync() {
    for (CsvLog* table : {&series_, &lengths_, &structure_}) table->sync();
}

}  // namespace chhs
