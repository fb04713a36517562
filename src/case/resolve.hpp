// From settings to a Case and back, with the rules that tie one key to another.
#pragma once

#include <string>

#include "case/setting.hpp"
#include "chhs/case.hpp"

namespace chhs {

/// Reads known keys, each given once, and fills in the defaults. `source` names the case if a key is missing.
/// Throws InputError.
Case resolve_settings(const Settings& settings, const std::string& source);

/// Every key that a case uses, in the order of a case file.
Settings settings_of(const Case& setup);

/// TOML with a header wherever the table changes.
std::string to_tables(const Settings& settings);

}  // namespace chhs
