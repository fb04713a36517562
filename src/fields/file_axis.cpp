#include "fields/file_axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>

#include "chhs/errors.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

struct AxisWords {
    FileAxis::Kind kind;
    FileAxis::Direction direction;
    std::vector<std::string_view> words;
};

const std::vector<AxisWords>& axis_words() {
    using Kind = FileAxis::Kind;
    using enum FileAxis::Direction;
    static const std::vector<AxisWords> table{
        {Kind::x,
         along,
         {"x", "xx", "lon", "longitude", "rlon", "east", "easting", "west_east", "nx", "col", "column"}},
        {Kind::y, along, {"y", "yy", "lat", "latitude", "rlat", "north", "northing", "south_north", "ny", "row"}},
        {Kind::z, along, {"z", "zz", "height", "altitude", "elevation", "elev", "bottom_top", "nz"}},
        {Kind::z, depth, {"depth", "tvd", "tvdss"}},
        {Kind::z, uncertain, {"lev", "level", "lay", "layer", "nlay"}}};
    return table;
}

/// Whether `stem` is the word, or the word with a plural or a position on a staggered grid: "lats", "xc", "deptht".
bool is_form_of(std::string_view stem, std::string_view word) {
    constexpr std::array endings{"",  "s", "c",   "f",     "h",      "i",    "m",    "q",    "t",    "u",
                                 "v", "w", "dim", "coord", "coords", "axis", "grid", "mesh", "edge", "edges"};
    return stem.starts_with(word) && std::ranges::count(endings, stem.substr(word.size())) > 0;
}

}  // namespace

FileAxis axis_named(std::string_view name, std::vector<double> coordinates) {
    FileAxis axis{.name = std::string(name), .coordinates = std::move(coordinates)};
    std::string lower = lowercase(name);
    for (const std::string_view prefix : {"nav_", "grid_", "mesh_", "cell_", "coord_", "utm_"}) {
        if (lower.starts_with(prefix)) lower.erase(0, prefix.size());
    }
    // A unit or a position may follow: "depth_m", "x (m)".
    const std::string stem = lower.substr(0, lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
    if (stem == "time") axis.kind = FileAxis::Kind::time;
    for (const auto& [kind, direction, words] : axis_words()) {
        for (const std::string_view word : words) {
            if (lower != word && !is_form_of(stem, word)) continue;
            axis.kind = kind;
            axis.direction = direction;
        }
    }
    if (axis.kind == FileAxis::Kind::z && lower.find("depth") != std::string::npos) {  // "z_depth", "layer_depth"
        axis.direction = FileAxis::Direction::depth;
    }
    return axis;
}

bool is_placeholder(std::string_view name) {
    return name.empty() || name.starts_with("dim_") || name.starts_with("phony_dim");
}

bool is_monotonic(const std::vector<double>& coordinates) {
    return std::ranges::adjacent_find(coordinates, std::not_fn(std::less{})) == coordinates.end() ||
           std::ranges::adjacent_find(coordinates, std::not_fn(std::greater{})) == coordinates.end();
}

bool runs_backwards(const FileAxis& axis) {
    using enum FileAxis::Direction;
    const std::vector<double>& coordinates = axis.coordinates;
    if (!is_monotonic(coordinates)) {
        throw InputError(fmt::format("its coordinate {} neither rises nor falls throughout; sort the field by it",
                                     shorten(axis.name)));
    }
    if (axis.direction == uncertain) return false;
    const bool falls = coordinates.size() > 1 && coordinates.back() < coordinates.front();
    const bool is_depth = axis.direction == depth && (coordinates.empty() || std::ranges::max(coordinates) > 0);
    return falls != (is_depth || axis.direction == opposite);
}

}  // namespace chhs
