// The syntax of case files and of --set. It knows nothing of what the keys mean.
#pragma once

#include <filesystem>
#include <string_view>

#include "case/setting.hpp"

namespace chhs {

/// The settings of a TOML file in the order of its lines. An empty table is a setting too. Throws InputError.
Settings read_settings(const std::filesystem::path& file);

/// Reads "KEY=VALUE". The value is TOML, but as shells remove quotes, words need none. Throws InputError.
Setting parse_override(std::string_view text);

/// The same, but an inline table gives a setting for each entry, as in a file: model.permeability={file="k.npy"} sets
/// model.permeability.file.
Settings parse_overrides(std::string_view text);

}  // namespace chhs
