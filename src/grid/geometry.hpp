// Sizes that follow from a grid. A layer is one index of the last axis: a row in 2D, a plane in 3D.
#pragma once

#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <vector>

#include "chhs/case.hpp"
#include "kernels/layers.hpp"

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

/// No extent is above 2^30, so these fit.
inline Layers layers_from(std::int64_t first, std::int64_t count) {
    return {static_cast<int>(first), static_cast<int>(first + count)};
}

inline Layers all_layers(const Grid& grid) { return layers_from(0, grid.cells.back()); }

/// Fills `values` with the given layers of a field, x varying fastest. It is asked for a few layers at a time.
using LayerSource = std::function<void(Layers layers, std::span<double> values)>;

/// A value of a field, by the index of its cell with x varying fastest.
using CellValue = std::function<double(std::int64_t cell)>;

inline LayerSource layer_by_layer(CellValue value, std::int64_t layer_cells) {
    return [=, value = std::move(value)](Layers layers, std::span<double> values) {
        std::int64_t cell = layers.first * layer_cells;
        for (double& entry : values) entry = value(cell++);
    };
}

/// Random access to a layer source. It caches one block of `depth` layers, which starts at a multiple of `depth`.
inline CellValue cell_by_cell(LayerSource source, std::int64_t layer_cells, int depth) {
    return [=, source = std::move(source), values = std::vector<double>(),
            first = std::int64_t{0}](std::int64_t cell) mutable {
        if (cell < first || cell >= first + std::ssize(values)) {
            const Layers layers = layers_from(cell / layer_cells / depth * depth, depth);
            values.resize(depth * layer_cells);
            first = layers.first * layer_cells;
            source(layers, values);
        }
        return values[cell - first];
    };
}

/// The input fields of a case, other than the start field. One that is a constant has no source.
struct CellSources {
    LayerSource permeability{}, injection{}, growth{}, drain{}, region{};

    /// Access to single cells, for the fields where that is cheaper than evaluating whole layers.
    struct {
        CellValue permeability{}, injection{}, growth{}, drain{};
    } single{};
};

}  // namespace chhs
