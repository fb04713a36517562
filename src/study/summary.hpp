// The tables and report.html of a study, made from the files in its folder.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace chhs {

/// Writes them from the members that have finished, with these overrides of the study's case. Returns lines for a
/// console: the members that differ from the study or have warnings, and for each quench its growth exponent or why
/// there is none.
std::vector<std::string> summarise_study(const std::filesystem::path& folder,
                                         const std::vector<std::string>& overrides = {});

}  // namespace chhs
