// Files that appear whole or not at all.
#pragma once

#include <filesystem>
#include <string_view>

namespace chhs {

/// Writes beside `file`, syncs and renames. On an error it throws, and an earlier `file` stays as it was.
void write_whole(const std::filesystem::path& file, std::string_view contents);

}  // namespace chhs
