#include "report/run_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>

#include "chhs/errors.hpp"
#include "output/layout.hpp"
#include "report/csv_reader.hpp"

namespace chhs {
namespace {

/// A time between two rows takes the straight line between them.
void read_columns(const std::filesystem::path& file, std::span<const char* const> names,
                  const std::vector<double>& times, Measurements::History& history) {
    std::vector<std::string> columns(names.begin(), names.end());
    for (const std::string& column : columns)
        history[column].assign(times.size(), std::numeric_limits<double>::quiet_NaN());
    columns.emplace_back("time");
    std::vector<double> before;
    std::size_t frame = 0;
    read_rows(file, columns, [&](std::span<const double> row) {
        for (; frame < times.size() && times[frame] <= row.back(); ++frame) {
            const bool exact = times[frame] == row.back();
            if (!exact && before.empty()) continue;
            const double weight = exact ? 1 : (times[frame] - before.back()) / (row.back() - before.back());
            for (std::size_t i = 0; i < names.size(); ++i) {
                history[columns[i]][frame] = exact ? row[i] : std::lerp(before[i], row[i], weight);
            }
        }
        before.assign(row.begin(), row.end());
    });
}

}  // namespace

RunRecord require_record(const std::filesystem::path& folder) {
    RunRecord run = read_record(folder);
    if (run.version.empty())
        throw InputError(fmt::format("{} is missing or damaged", (folder / layout::record).string()));
    return run;
}

std::string standing_of(const RunRecord& run) {
    return name_of(run.status) + (run.status == RunStatus::finished && !run.warnings.empty() ? " with warnings" : "");
}

std::string provenance(const RunRecord& run) {
    return fmt::format("chhs {} · {} back end on {}{}", run.version, run.backend, run.hardware,
                       run.ranks > 1 ? fmt::format(" · {} ranks", run.ranks) : "");
}

std::vector<double> read_frame_times(const std::filesystem::path& folder) {
    std::vector<double> times;
    read_rows(folder / layout::lengths, {"time"}, [&](std::span<const double> row) { times.push_back(row[0]); });
    return times;
}

std::vector<Plane> pictured_planes(const std::filesystem::path& folder, const Grid& grid, std::size_t frames) {
    std::vector<Plane> planes = planes_of(grid);
    for (std::size_t frame = 0; frame < frames && planes.size() > 1; ++frame) {
        const auto has = [&](Plane plane) { return exists(folder / layout::image(frame, plane)); };
        if (has(Plane::xy) && !std::ranges::all_of(planes, has)) planes.resize(1);
    }
    return planes;
}

std::vector<std::vector<Point>> read_structure_factors(const std::filesystem::path& folder,
                                                       const std::vector<double>& times) {
    std::vector<std::vector<Point>> curves(times.size());
    read_rows(folder / layout::structure, {"time", "k", "S"}, [&](std::span<const double> row) {
        const auto [first, last] = std::equal_range(times.begin(), times.end(), row[0]);
        for (auto time = first; time != last; ++time) curves[time - times.begin()].push_back({row[1], row[2]});
    });
    return curves;
}

Measurements::History read_history(const std::filesystem::path& folder, const std::vector<double>& times) {
    Measurements::History history;
    read_columns(folder / layout::lengths, length_columns, times, history);
    read_columns(folder / layout::lengths, drop_columns, times, history);
    std::vector<const char*> of_series(series_columns.begin(), series_columns.end());
    of_series.insert(of_series.end(), composition_columns.begin(), composition_columns.end());
    read_columns(folder / layout::series, of_series, times, history);
    return history;
}

std::filesystem::path case_file_in(const std::filesystem::path& folder) {
    std::filesystem::path file = folder / layout::case_file;
    if (!std::ifstream(file))
        throw InputError(fmt::format("{} holds no run: there is no case.toml in it", folder.string()));
    return file;
}

}  // namespace chhs
