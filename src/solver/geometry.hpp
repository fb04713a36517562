// Sizes that follow from a grid. A layer is one index of the last axis: a row in 2D, a plane in 3D.
#pragma once

#include <cstdint>
#include <functional>
#include <numeric>
#include <span>

#include "chhs/case.hpp"

namespace chhs {

inline int dimensions(const Grid& grid) { return static_cast<int>(grid.cells.size()); }

inline double spacing(const Grid& grid, int axis) { return grid.size[axis] / static_cast<double>(grid.cells[axis]); }

inline std::int64_t cell_count(const Grid& grid) {
    return std::reduce(grid.cells.begin(), grid.cells.end(), std::int64_t{1}, std::multiplies{});
}

inline std::int64_t cells_per_layer(const Grid& grid) { return cell_count(grid) / grid.cells.back(); }

inline double box_volume(const Grid& grid) {
    return std::accumulate(grid.size.begin(), grid.size.end(), 1.0, std::multiplies{});
}

/// Consecutive layers, by their index in the whole grid.
struct Layers {
    std::int64_t first = 0;
    std::int64_t count = 0;

    [[nodiscard]] std::int64_t end() const { return first + count; }
    bool operator==(const Layers&) const = default;
};

inline Layers all_layers(const Grid& grid) { return {0, grid.cells.back()}; }

/// Fills `values` with the given layers of a field, x varying fastest. It is asked for a few layers at a time.
using LayerSource = std::function<void(Layers layers, std::span<double> values)>;

/// What a case gives cell by cell, beside its start. One that is a plain number has no source.
struct CellSources {
    LayerSource permeability{}, injection{}, growth{}, drain{};
};

}  // namespace chhs
