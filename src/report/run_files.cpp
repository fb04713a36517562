#include "report/run_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "chhs/errors.hpp"
#include "output/layout.hpp"
#include "report/csv_reader.hpp"

namespace chhs {

RunSummary read_run_summary(const std::filesystem::path& folder) {
    const auto file = folder / layout::record;
    RunSummary run;
    std::ifstream stream(file);
    if (!stream) return run;
    try {
        const auto json = nlohmann::json::parse(stream);
        const auto take = [&](const char* key, auto& value) {
            if (json.contains(key) && !json[key].is_null()) json[key].get_to(value);
        };
        json.at("status").get_to(run.status);
        take("error", run.error);
        take("name", run.name);
        take("version", run.version);
        take("backend", run.backend);
        take("hardware", run.hardware);
        take("threads", run.threads);
        take("ranks", run.ranks);
        take("steps", run.steps);
        take("time", run.time);
        take("wall_seconds", run.wall_seconds);
        take("cell_steps_per_second", run.cell_steps_per_second);
        take("stage_seconds", run.stage_seconds);
        take("warnings", run.warnings);
    } catch (const nlohmann::json::exception& error) {
        throw InputError(fmt::format("{} is damaged: {}", file.string(), error.what()));
    }
    return run;
}

std::string provenance(const RunSummary& run) {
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
