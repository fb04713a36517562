// run.json: how a run went.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace chhs {

enum class RunStatus { running, finished, stopped, failed };

std::string name_of(RunStatus status);

/// How the members of a study stand.
struct StudyRecord {
    std::size_t members = 0, finished = 0, failed = 0, running = 0;
    double seconds_left = 0;  ///< NaN if it cannot be told
};

/// The times add up over every resumption; the back end and the hardware are those of the latest.
struct RunRecord {
    RunStatus status = RunStatus::running;
    std::string error;
    std::string name;
    std::string version;  ///< of the program that wrote the file; write_record() gives its own
    std::string backend;
    std::string hardware;
    int threads = 0;
    int ranks = 1;
    std::int64_t steps = 0;
    double time = 0;
    double wall_seconds = 0;
    std::map<std::string, double> stage_seconds;
    double cell_steps_per_second = 0;
    std::vector<std::string> warnings;
    std::optional<StudyRecord> study;  ///< written, but never read back
};

void write_record(const std::filesystem::path& folder, const RunRecord& record);

/// A missing or damaged file gives a fresh record: no result depends on it.
RunRecord read_record(const std::filesystem::path& folder);

}  // namespace chhs
