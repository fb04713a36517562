// The case as an output folder keeps it: case.toml, with copies of the start field and the permeability beside it.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "chhs/case.hpp"

namespace chhs {

/// Throws InputError if `case_file` is the folder's own case.toml and would have to change to describe `setup`.
void check_stored_case(const std::filesystem::path& folder, const Case& setup, const std::filesystem::path& case_file);

/// Makes the folder's case.toml describe `setup`. One that already does is left as it is. One that a person
/// wrote is first copied to case.toml.orig, which chhs never removes.
void store_case(const std::filesystem::path& folder, const Case& setup);

/// Copies the case.toml of a run or study to case.toml.orig if a person wrote it. That is assumed if it differs both
/// from `generated`, the text that chhs writes for it, and from the text that an earlier release wrote.
void keep_original_case(const std::filesystem::path& folder, std::string generated);

/// Prepends to the overrides the defaults of the release that made the folder, so that its case.toml keeps its meaning.
/// Release 1.0 had no solver.pressure, and always used the lagged pressure.
std::vector<std::string> after_old_defaults(const std::filesystem::path& folder,
                                            std::vector<std::string> overrides = {});

}  // namespace chhs
