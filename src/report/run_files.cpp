#include "report/run_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "chhs/errors.hpp"
#include "output/layout.hpp"
#include "report/csv_reader.hpp"

namespace chhs {

RunRecord require_record(const std::filesystem::path& folder) {
    RunRecord run = read_record(folder);
    if (run.version.empty())
        throw InputError(fmt::format("{} is missing or damaged", (folder / layout::record).string()));
    return run;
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

std::vector<std::vector<Point>> read_structure_factors(const std::filesystem::path& folder,
                                                       const std::vector<double>& times) {
    std::vector<std::vector<Point>> curves(times.size());
    read_rows(folder / layout::structure, {"time", "k", "S"}, [&](std::span<const double> row) {
        const auto found = std::ranges::lower_bound(times, row[0]);
        if (found != times.end() && *found == row[0]) curves[found - times.begin()].push_back({row[1], row[2]});
    });
    return curves;
}

std::string read_case_text(const std::filesystem::path& folder) {
    const std::ifstream stream(folder / layout::case_file);
    if (!stream) throw InputError(fmt::format("{} holds no run: there is no case.toml in it", folder.string()));
    std::ostringstream text;
    text << stream.rdbuf();
    return text.str();
}

}  // namespace chhs
