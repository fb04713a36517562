// Pictures that travel inside a page.
#pragma once

#include <filesystem>
#include <string>

namespace chhs {

/// The longest side of a picture in the report of a run.
inline constexpr unsigned picture_side = 640;

/// A PNG file as a data URI, scaled down until neither side exceeds `longest_side`. Empty if it cannot be read.
std::string embedded_picture(const std::filesystem::path& file, unsigned longest_side);

}  // namespace chhs
