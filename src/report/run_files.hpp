// Reads back what a run has left in its folder, for the reports of runs and of studies.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "report/plot.hpp"

namespace chhs {

/// run.json. What the file does not say is empty or 0.
struct RunSummary {
    std::string status, error, name, version, backend, hardware;
    int threads = 0, ranks = 0;
    std::int64_t steps = 0;
    double time = 0, wall_seconds = 0, cell_steps_per_second = 0;
    std::map<std::string, double> stage_seconds;
    std::vector<std::string> warnings;
};

/// The status is empty if the folder has no run.json. Throws InputError if that is damaged.
RunSummary read_run_summary(const std::filesystem::path& folder);

/// The version, the back end and the hardware, in a line.
std::string provenance(const RunSummary& run);

/// The time of each frame.
std::vector<double> read_frame_times(const std::filesystem::path& folder);

/// The points (k, S) of structure.csv at each of `times`, which must rise.
std::vector<std::vector<Point>> read_structure_factors(const std::filesystem::path& folder,
                                                       const std::vector<double>& times);

/// The text of case.toml. Throws InputError if there is none.
std::string read_case_text(const std::filesystem::path& folder);

}  // namespace chhs
