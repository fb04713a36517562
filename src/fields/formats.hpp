// The reader of each format. open_field_file() chooses among them.
#pragma once

#include <istream>
#include <memory>
#include <optional>

#include "fields/field_file.hpp"

namespace chhs {

/// NumPy's format: real numbers or booleans, either byte order, C or Fortran order.
StoredField open_npy(const std::shared_ptr<std::istream>& bytes);

/// An array of a NumPy archive.
StoredField open_npz(const std::filesystem::path& file, const Grid& grid, const FieldRequest& request);

/// A dataset of an HDF5 file. One that MATLAB saved has the shape that MATLAB shows.
StoredField open_hdf5(const std::filesystem::path& path, const Grid& grid, const FieldRequest& request);

/// The grey levels of a picture, from its bottom row up.
StoredField open_png(std::istream& bytes);

/// A property of an Eclipse grid file, an ASCII raster of a GIS, or a table. `name` is for messages.
StoredField open_text(const std::shared_ptr<std::istream>& bytes, const std::string& name, const Grid& grid,
                      const FieldRequest& request);

/// Nothing if the text is not in Eclipse's GRDECL format.
std::optional<StoredField> open_grdecl(std::istream& bytes, const std::string& name, const Grid& grid,
                                       const FieldRequest& request);

/// Nothing if the text is not an ASCII grid of ESRI or GRASS.
std::optional<StoredField> open_raster(const std::shared_ptr<std::istream>& bytes, const std::string& name);

/// A line of numbers for each row of cells, from y = 0; in 3D, one plane after the other. Or the same numbers as a list
/// that wraps anywhere. The grid tells which, and whether a first row or column that counts 0, 1, 2 is a label.
StoredField open_table(const std::shared_ptr<std::istream>& bytes, const std::string& name, const Grid& grid,
                       const FieldRequest& request);

}  // namespace chhs
