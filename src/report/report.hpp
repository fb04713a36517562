// report.html: one self-contained page about a run or a study.
#pragma once

#include <filesystem>

namespace chhs {

/// Writes `folder`/report.html from the files of the run in `folder`, finished or not. Throws InputError if the
/// folder holds no run.
void write_run_report(const std::filesystem::path& folder);

}  // namespace chhs
