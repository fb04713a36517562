// Files that hold a field as [y, x] or [z, y, x]. Each reader checks the shape when it opens the file, holds only a
// part of the field, and throws InputError.
#pragma once

#include <filesystem>
#include <istream>
#include <memory>
#include <string>
#include <vector>

#include "solver/geometry.hpp"

namespace chhs {

/// Chooses the reader by the file's first bytes.
LayerSource open_field_file(const std::filesystem::path& file, const Grid& grid);

/// NumPy's format: float32 or float64, either byte order, C or Fortran order.
LayerSource open_npy(const std::shared_ptr<std::istream>& bytes, const Grid& grid);

/// The dataset `phi` of an HDF5 file.
LayerSource open_frame(const std::filesystem::path& file, const Grid& grid);

/// A line of numbers for each row of cells, from y = 0; in 3D, one plane after the other. `name` is for messages.
LayerSource open_text_matrix(const std::shared_ptr<std::istream>& bytes, const std::string& name, const Grid& grid);

/// Extents with the slowest axis first, as NumPy and HDF5 give them.
using Shape = std::vector<std::int64_t>;

inline Shape shape_of(const Grid& grid) { return {grid.cells.rbegin(), grid.cells.rend()}; }

/// Throws InputError with both shapes if they differ. `remark` ends the message.
void require_shape(const Shape& found, const Shape& needed, const Grid& grid, std::string_view remark = {});

}  // namespace chhs
