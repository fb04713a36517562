// From the axes of a file to those of the box: x varies fastest, every axis starts at the origin, and the last one
// points up.
#pragma once

#include "fields/field_file.hpp"
#include "fields/file_axis.hpp"

namespace chhs {

/// Removes named axes of one value, such as a single time, while there are more than the grid has.
void drop_single_axes(Shape& shape, std::vector<FileAxis>& axes, int dimensions);

/// Transposes and reverses the field as its axes require, and adds a remark that says so. In 2D, a vertical axis is y.
/// Throws InputError for axes that cannot be those of a box.
StoredField oriented(StoredField stored, const std::vector<FileAxis>& axes, int dimensions);

/// Axis `i` of the result is axis `order[i]` of the field. `reversed` is by the axes of the field.
StoredField rearranged(StoredField stored, const std::vector<std::size_t>& order, const std::vector<bool>& reversed);

}  // namespace chhs
