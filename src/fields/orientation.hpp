// From the axes of a file to those of the box: x varies fastest, every axis starts at the origin, and the last one
// points up.
#pragma once

#include <functional>
#include <string_view>

#include "fields/field_file.hpp"

namespace chhs {

/// The metadata of one axis of a file, which may be empty.
struct FileAxis {
    enum class Kind { unknown, x, y, z, time };

    std::string name{};
    Kind kind = Kind::unknown;
    bool opposite = false;              ///< it runs opposite to the axis of the box, as a depth does
    std::vector<double> coordinates{};  ///< if empty, they rise
};

/// Knows the usual names, such as "x", "lon", "Northing", "y_m" and "depth".
FileAxis axis_named(std::string_view name, std::vector<double> coordinates = {});

bool is_monotonic(const std::vector<double>& coordinates);

/// The axes of an array that does not name them, from the lists x, y and z that are saved beside it. `list(name)`
/// returns that list, or no values if there is none.
std::vector<FileAxis> axes_from_lists(const Shape& shape,
                                      const std::function<std::vector<double>(const std::string&)>& list);

/// Removes named axes of one value, such as a single time, while there are more than the grid has. Returns the former
/// index of the axis that is now first.
std::size_t drop_single_axes(Shape& shape, std::vector<FileAxis>& axes, int dimensions);

/// Transposes and reverses the field as its axes require, and adds a remark that says so. In 2D, a vertical axis is y.
/// Throws InputError for axes that cannot be those of a box.
StoredField oriented(StoredField stored, const std::vector<FileAxis>& axes, int dimensions);

/// Axis `i` of the result is axis `order[i]` of the field. `reversed` is by the axes of the field.
StoredField rearranged(StoredField stored, const std::vector<std::size_t>& order, const std::vector<bool>& reversed);

}  // namespace chhs
