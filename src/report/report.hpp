// report.html: one self-contained page about a run or a study.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace chhs {

/// Writes `folder`/report.html from the files of the run in `folder`, finished or not, with these overrides of its
/// case. Returns a line on the growth exponent, which is empty unless the run is a quench. Throws InputError if the
/// folder holds no run.
std::string write_run_report(const std::filesystem::path& folder, const std::vector<std::string>& overrides = {});

}  // namespace chhs
