// How cells are numbered, and which of them a rank stores.
#pragma once

#include <array>
#include <cstdint>

#include "kernels/layers.hpp"
#include "kernels/number.hpp"

namespace chhs {

using Index = std::int64_t;

/// A grid is a stack of layers, a layer is made of rows, and a row runs along x. Layers stack upward: along y in 2D,
/// where each is a single row, and along z in 3D. The row axis comes last so that 2D simply leaves it out.
inline constexpr int x_axis = 0, layer_axis = 1, row_axis = 2;

template <class T>
using PerAxis = std::array<T, 3>;

/// Rounds toward minus infinity; `divisor` is positive.
CHHS_INLINE int floor_div(int value, int divisor) { return (value >= 0 ? value : value - divisor + 1) / divisor; }

CHHS_INLINE int wrap(int index, int extent) {
    return index >= 0 && index < extent ? index : index - floor_div(index, extent) * extent;
}

/// Every axis is stored as if periodic. A wall is the face between the last cell and the first, closed.
struct Mesh {
    int dims = 2;
    PerAxis<int> cells{1, 1, 1};  ///< of the whole grid
    PerAxis<bool> periodic{};
    Layers owned;
    int ghosts = 0;  ///< layers of other ranks that are stored on each side; 0 if this rank holds the whole grid
    PerAxis<double> spacing{1, 1, 1};  ///< of the finest cells

    [[nodiscard]] CHHS_INLINE Layers stored() const { return {owned.first - ghosts, owned.end + ghosts}; }
    [[nodiscard]] CHHS_INLINE Index stored_lines() const { return Index{stored().count()} * cells[row_axis]; }
    [[nodiscard]] CHHS_INLINE Index layer_cells() const { return Index{cells[x_axis]} * cells[row_axis]; }
    [[nodiscard]] CHHS_INLINE Index owned_cells() const { return layer_cells() * owned.count(); }

    /// The place in memory of a stored row, counted in rows.
    [[nodiscard]] CHHS_INLINE Index line(int layer, int row) const {
        return Index{layer - stored().first} * cells[row_axis] + row;
    }

    /// The stored layer that holds `layer`, which may lie beyond either end of the grid.
    [[nodiscard]] CHHS_INLINE int home(int layer) const { return ghosts > 0 ? layer : wrap(layer, cells[layer_axis]); }

    /// Where a row starts in a field of one double per cell. The row and the layer may lie beyond the ends.
    [[nodiscard]] CHHS_INLINE Index offset(int layer, int row) const {
        return line(home(layer), wrap(row, cells[row_axis])) * cells[x_axis];
    }

    /// Whether anything can cross the face below cell `index`, from 0 to the extent inclusive.
    [[nodiscard]] CHHS_INLINE bool is_open(int axis, int index) const {
        return periodic[axis] || (index != 0 && index != cells[axis]);
    }

    /// Whether the first and the last cell of an axis are neighbours of one red-black colour.
    [[nodiscard]] CHHS_INLINE bool has_seam(int axis) const { return periodic[axis] && cells[axis] % 2 == 1; }
};

}  // namespace chhs
