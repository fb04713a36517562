// The commands that messages advise, as they must be typed in a shell.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "chhs/case.hpp"

namespace chhs {

std::string resume_command(const std::filesystem::path& folder);

/// Advice to start a new run beside `folder`, from its case with these overrides, which give `setup`. `states` are
/// frames or checkpoints. The new run starts from the latest that can be mapped onto its grid, or the first of two at
/// the same time. If there is none, it uses the case's own start field.
std::string new_run_advice(const std::filesystem::path& folder, std::vector<std::string> overrides, const Case& setup,
                           const std::vector<std::filesystem::path>& states);

}  // namespace chhs
