// Reads back what a run has left in its folder, for the reports of runs and of studies.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "analysis/measurements.hpp"
#include "output/planes.hpp"
#include "output/run_record.hpp"
#include "report/plot.hpp"

namespace chhs {

/// Throws InputError if run.json is missing or damaged.
RunRecord require_record(const std::filesystem::path& folder);

/// Its status, which does not say only "finished" if there are warnings.
std::string standing_of(const RunRecord& run);

/// The version, the back end and the hardware, in a line.
std::string provenance(const RunRecord& run);

/// The time of each frame.
std::vector<double> read_frame_times(const std::filesystem::path& folder);

/// Those of which the run has a picture at every frame that has any. A 3D run of release 1.2 or earlier drew only x-y.
std::vector<Plane> pictured_planes(const std::filesystem::path& folder, const Grid& grid, std::size_t frames);

/// The points (k, S) of structure.csv at each of `times`, which must not fall.
std::vector<std::vector<Point>> read_structure_factors(const std::filesystem::path& folder,
                                                       const std::vector<double>& times);

/// At each of `times`, which must rise.
Measurements::History read_history(const std::filesystem::path& folder, const std::vector<double>& times);

/// The path of case.toml. Throws InputError if there is none.
std::filesystem::path case_file_in(const std::filesystem::path& folder);

}  // namespace chhs
