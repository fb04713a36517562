#include "report/run_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "chhs/errors.hpp"
#include "report/csv_reader.hpp"

namespace chhs {

RunSummary read_run_summary(const std::filesystem::path& folder) {
    const auto file = folder / "run.json";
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

std::vector<std::vector<Point>> read_structure_factors(const std::filesystem::path& folder,
                                                       const std::vector<double>& times) {
    std::vector<std::vector<Point>> curves(times.size());
    read_rows(folder / "structure.csv", {"time", "k", "S"}, [&](std::span<const double> row) {
        const auto found = std::ranges::lower_bound(times, row[0]);
        if (found != times.end() && *found == row[0]) curves[found - times.begin()].push_back({row[1], row[2]});
    });
    return curves;
}

std::string read_case_text(const std::filesystem::path& folder) {
    const std::ifstream stream(folder / "case.toml");
    if (!stream) throw InputError(fmt::format("{} holds no run: there is no case.toml in it", folder.string()));
    std::ostringstream text;
    text << stream.rdbuf();
    return text.str();
}

std::filesystem::path image_file(const std::filesystem::path& folder, std::size_t frame) {
    return folder / "images" / fmt::format("{:06}.png", frame);
}

}  // namespace chhs
