// The case as an output folder keeps it: case.toml, with a copy of the start field beside it.
#pragma once

#include <filesystem>

#include "chhs/case.hpp"

namespace chhs {

/// Throws InputError if `case_file` is the folder's own case.toml and would have to change to describe `setup`.
void check_stored_case(const std::filesystem::path& folder, const Case& setup, const std::filesystem::path& case_file);

/// Makes the folder's case.toml describe `setup`. One that already does is left as it is. One that a person
/// wrote is first copied to case.toml.orig, which chhs never removes.
void store_case(const std::filesystem::path& folder, const Case& setup);

}  // namespace chhs
