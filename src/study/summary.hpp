// study.csv and report.html of a study, made from the files in its folder.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace chhs {

/// Writes both files from the members that have finished. Returns the growth exponents, in lines for a console.
std::vector<std::string> summarise_study(const std::filesystem::path& folder);

}  // namespace chhs
