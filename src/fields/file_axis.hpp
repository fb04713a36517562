// An axis of a file, and what its name says of it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace chhs {

/// The metadata of one axis of a file, which may be empty.
struct FileAxis {
    enum class Kind { unknown, x, y, z, time };

    /// Where rising coordinates lead, compared with the axis of the box.
    enum class Direction {
        along,
        opposite,
        depth,     ///< opposite, unless no coordinate is positive, which makes it an elevation
        uncertain  ///< as for layers and levels, which some programs count from the top and some from the bottom
    };

    std::string name{};
    Kind kind = Kind::unknown;
    Direction direction = Direction::along;
    std::vector<double> coordinates{};  ///< if empty, they rise
};

/// Knows the usual names, such as "x", "lon", "Northing", "y_m" and "depth".
FileAxis axis_named(std::string_view name, std::vector<double> coordinates = {});

/// Whether a library made the name up for an axis that had none, as xarray does with "dim_0".
bool is_placeholder(std::string_view name);

bool is_monotonic(const std::vector<double>& coordinates);

/// Whether its first cell belongs at the far end of the box. Throws InputError for unsorted coordinates.
bool runs_backwards(const FileAxis& axis);

}  // namespace chhs
