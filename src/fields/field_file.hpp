// Files that hold a field. Each reader takes the field in the shape that the file has, and throws InputError.
#pragma once

#include <filesystem>
#include <istream>
#include <memory>
#include <string>
#include <vector>

#include "grid/geometry.hpp"

namespace chhs {

/// Extents with the slowest axis first, as NumPy gives them: [y, x] or [z, y, x].
using Shape = std::vector<std::int64_t>;

inline Shape shape_of(const Grid& grid) { return {grid.cells.rbegin(), grid.cells.rend()}; }

inline std::int64_t values_per_layer(const Shape& shape) {
    return std::accumulate(shape.begin() + 1, shape.end(), std::int64_t{1}, std::multiplies{});
}

struct StoredField {
    Shape shape;
    LayerSource source;     ///< a layer is one index of the first extent
    std::string remark{};   ///< what the reader chose or left out, if anything
    bool of_a_run = false;  ///< a frame or a checkpoint, whose values are phi as it stood
};

/// Chooses the reader by the file's first bytes.
StoredField open_field_file(const std::filesystem::path& file, const Grid& grid);

/// NumPy's format: real numbers or booleans, either byte order, C or Fortran order.
StoredField open_npy(const std::shared_ptr<std::istream>& bytes);

/// The array `phi` of a NumPy archive, or its only one.
StoredField open_npz(const std::filesystem::path& file);

/// The dataset `phi` of an HDF5 file, or its only field. One that MATLAB saved has the shape that MATLAB shows.
StoredField open_hdf5(const std::filesystem::path& file);

/// The grey levels of a picture, from its bottom row up.
StoredField open_png(std::istream& bytes);

/// A line of numbers for each row of cells, from y = 0; in 3D, one plane after the other. The grid tells where
/// planes end, and whether a first row or column that counts 0, 1, 2 is a label. `name` is for messages.
StoredField open_text_matrix(const std::shared_ptr<std::istream>& bytes, const std::string& name, const Grid& grid);

/// Throws InputError, with a way out, unless the field has the shape of the grid. There may be no key to resample it.
void require_fit(const StoredField& stored, const Grid& grid, std::string_view resample_key = {});

/// Throws InputError unless there are 1 to 3 extents that a grid could have, or that are 1.
void require_field_shape(const Shape& shape);

}  // namespace chhs
