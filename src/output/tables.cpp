#include "output/tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>

#include "output/layout.hpp"
#include "solver/columns.hpp"

namespace chhs {
namespace {

constexpr std::string_view lengths_header =
    "time,length_moment,length_correlation,length_energy,drops_plus,drops_minus";
constexpr std::string_view structure_header = "time,k,S";

template <class... Numbers>
std::string row(Numbers... numbers) {
    return fmt::format("{}\n", fmt::join(std::array{fmt::to_string(numbers)...}, ","));
}

/// The text that `cell` gives for each column of series.csv, with commas between.
template <class Cell>
std::string series_line(const Cell& cell) {
    std::string line;
    for (const Column& column : column_table()) line.append(line.empty() ? "" : ",").append(cell(column));
    return line;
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
    : series_(folder / layout::series, series_line([](const Column& column) { return column.name; }), kept.series),
      lengths_(folder / layout::lengths, lengths_header, kept.lengths),
      structure_(folder / layout::structure, structure_header, kept.structure) {}

void Tables::add_step(const Diagnostics& step) {
    const auto cell = [&](const Column& column) {
        return std::visit([&](auto member) { return fmt::to_string(step.*member); }, column.member);
    };
    series_.append(series_line(cell) + '\n');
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
