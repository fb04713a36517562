// Files that hold a field. Whatever a file says of its axes, its packing and its missing values is applied, so that
// every field arrives as [y, x] or [z, y, x], from the origin on. Everything here throws InputError.
#pragma once

#include <cmath>
#include <filesystem>
#include <string>
#include <vector>

#include "chhs/errors.hpp"
#include "grid/geometry.hpp"

namespace chhs {

/// Extents with the slowest axis first, as NumPy gives them: [y, x] or [z, y, x].
using Shape = std::vector<std::int64_t>;

inline Shape shape_of(const Grid& grid) { return {grid.cells.rbegin(), grid.cells.rend()}; }

inline std::int64_t values_per_layer(const Shape& shape) {
    return std::accumulate(shape.begin() + 1, shape.end(), std::int64_t{1}, std::multiplies{});
}

enum class FieldRole { phi, permeability };

/// What a file is read for.
struct FieldRequest {
    FieldRole role = FieldRole::phi;
    std::string array{};  ///< if empty, the reader chooses
    bool resample = false;
    double largest_value = HUGE_VAL;  ///< "1,250" is not read as 1250 if that exceeds this

    /// The case-file key that sets one of these members, for use in messages.
    [[nodiscard]] std::string key(const std::string& member) const {
        return (role == FieldRole::phi ? "initial." : "model.permeability.") + member;
    }
};

struct StoredField {
    Shape shape;
    LayerSource source;                  ///< a layer is one index of the first extent; a missing value is NaN
    std::vector<std::string> remarks{};  ///< what the reader chose, changed or left out
    std::vector<std::string> doubts{};   ///< warnings: what it may have misread
    std::string missing_mark{};          ///< how the file marks a missing value, if it can
    bool of_a_run = false;               ///< a frame or a checkpoint, whose values are phi itself

    /// Whether the field differs from the raw values: the array `phi` or the only array, or the rows of a table, as
    /// they are stored. Releases up to 1.3 used the raw values.
    bool interpreted = false;
};

/// Chooses the reader by the file's content. The field has the shape that the file declares, or that of the grid if it
/// declares none.
StoredField open_field_file(const std::filesystem::path& file, const Grid& grid, const FieldRequest& request = {});

/// An array is readable, but its type or its shape is not that of a field.
class NoField : public InputError {
public:
    using InputError::InputError;
};

/// Throws NoField unless there are 1 to 3 extents that a grid could have, or that are 1.
void require_field_shape(const Shape& shape);

}  // namespace chhs
