// study.csv and report.html of a study, made from the files in its folder.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace chhs {

/// Writes both files from the members that have finished. Returns lines for a console: the members that differ from
/// the study, and the growth exponents.
std::vector<std::string> summarise_study(const std::filesystem::path& folder);

}  // namespace chhs
