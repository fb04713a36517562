// The commands that messages advise, as they must be typed in a shell.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "chhs/case.hpp"

namespace chhs {

std::string resume_command(const std::filesystem::path& folder);

/// Advice to start a new run beside `folder`, from its case with these overrides, which give `setup`. The run starts
/// from the latest of the `states`, each a frame or checkpoint, that can be laid on its grid, or else as the case does.
/// Of two at one time it takes the first.
std::string new_run_advice(const std::filesystem::path& folder, std::vector<std::string> overrides, const Case& setup,
                           const std::vector<std::filesystem::path>& states);

}  // namespace chhs
