// Coordinates that are saved beside a field as arrays of their own: lists of the cells' centres or edges, or the
// arrays of a meshgrid.
#pragma once

#include <functional>

#include "fields/field_file.hpp"
#include "fields/file_axis.hpp"

namespace chhs {

/// Another array in the file of a field.
struct ArrayBeside {
    FileAxis axis;                      ///< what its name and attributes say, without coordinates
    std::function<StoredField()> open;  ///< throws NoField if it holds no array of numbers
    std::string dimension{};            ///< the name of the only axis that it may belong to, if the file says so
};

/// Gives the `axes` of a field of this shape the kinds and coordinates that they lack. If several orders of the axes
/// fit equally well, it takes [z, y, x]. Returns a warning for each array that looks like a coordinate and is not used.
std::vector<std::string> add_coordinates(std::vector<FileAxis>& axes, const Shape& shape,
                                         std::vector<ArrayBeside> arrays);

}  // namespace chhs
