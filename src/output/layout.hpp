// The names in an output folder. docs/output.md describes the files.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "output/planes.hpp"

namespace chhs::layout {

inline constexpr const char* case_file = "case.toml";
inline constexpr const char* start_field_stem = "case.start";  ///< the copy keeps the extension of its original
inline constexpr const char* permeability_stem = "case.permeability";
inline constexpr const char* permeability_picture = "permeability.png";
inline constexpr const char* series = "series.csv";
inline constexpr const char* lengths = "lengths.csv";
inline constexpr const char* structure = "structure.csv";
inline constexpr const char* frames = "frames";
inline constexpr const char* images = "images";
inline constexpr const char* xdmf = "frames.xdmf";
inline constexpr const char* checkpoint = "checkpoint.h5";
inline constexpr const char* record = "run.json";
inline constexpr const char* report = "report.html";
inline constexpr const char* lock = ".chhs-lock";
inline constexpr const char* study_table = "study.csv";
inline constexpr const char* study_structure = "study_structure.csv";
inline constexpr const char* members = "runs";

/// Relative to the folder: frames/000012.h5, images/000012.png or images/000012.xz.png, and
/// images/000012.mesh.png.
std::filesystem::path frame(std::int64_t index);
std::filesystem::path image(std::int64_t index, Plane plane = Plane::xy);
std::filesystem::path mesh_image(std::int64_t index);

/// The index for which one of those gives this relative path, if there is one.
std::optional<std::int64_t> index_of(const std::filesystem::path& file);

}  // namespace chhs::layout
