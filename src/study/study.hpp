// Runs the members of a study into runs/<name>/ of its folder, or finishes those that are left.
#pragma once

#include "case/case_file.hpp"
#include "run/run.hpp"

namespace chhs {

/// Whether `folder` is that of a study, not of one run.
bool holds_study(const std::filesystem::path& folder);

/// Returns 0 once all members have finished, or the signal that stopped them. A member that fails does not stop the
/// others. It then throws after the summary is written: NumericalError if all failures were numerical. Collective.
int run_study(const CaseFile& study, const RunOptions& options, Communicator& ranks);

/// Continues the study in `options.folder`. It takes a later time.end and, for the members that are left, other
/// keys of [time] and [solver]. As run_study().
int resume_study(const std::vector<std::string>& overrides, const RunOptions& options, Communicator& ranks);

/// The bytes that all members will write.
double study_disk_needs(const CaseFile& study);

}  // namespace chhs
