#include "solver/mesh/medium_limits.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/blocks/regrid.hpp"
#include "model/model.hpp"

namespace chhs {
namespace {

/// The largest change across a cell, as a fraction of the field's scale. The resistance of a cell whose permeability
/// changes by this much is off by its square over 12, which is 0.5%.
constexpr double largest_change = 0.25;

/// A source whose departures from its mean are below this fraction of the mean is uniform but for round-off.
constexpr double uniform_source = 1e-12;

/// Calls `visit(layer, values)` for each layer of the finest grid, in order.
template <class Visit>
void for_each_layer(const Blocks& blocks, const LayerSource& source, const Visit& visit) {
    const Index layer_cells = blocks.finest().layer_cells();
    std::vector<double> values(blocks.side() * layer_cells);
    for (int first = 0; first < blocks.finest().cells[layer_axis]; first += blocks.side()) {
        source(layers_from(first, blocks.side()), values);
        for (int layer = 0; layer < blocks.side(); ++layer)
            visit(first + layer, std::span<const double>(values).subspan(layer * layer_cells, layer_cells));
    }
}

template <class Function>
double mean_of(const Blocks& blocks, const LayerSource& source, const Function& function) {
    double sum = 0;
    for_each_layer(blocks, source, [&](int /*layer*/, std::span<const double> values) {
        sum += std::transform_reduce(values.begin(), values.end(), 0.0, std::plus{}, function);
    });
    return sum / static_cast<double>(blocks.finest().layer_cells() * blocks.finest().cells[layer_axis]);
}

/// Calls `visit(cell, other cell, value, other value)` for each face of the finest grid, across periodic edges too.
template <class Visit>
void for_each_face(const Blocks& blocks, const LayerSource& source, const Visit& visit) {
    const Mesh& mesh = blocks.finest();
    const auto along = [&](int axis, int layer, std::span<const double> values, std::span<const double> next_values) {
        const auto place = [&](const PerAxis<int>& at) {
            return Index{at[row_axis]} * mesh.cells[x_axis] + at[x_axis];
        };
        for (int row = 0; row < mesh.cells[row_axis]; ++row) {
            for (int x = 0; x < mesh.cells[x_axis]; ++x) {
                const PerAxis<int> cell{x, layer, row};
                PerAxis<int> next = cell;
                if (++next[axis] == mesh.cells[axis]) next[axis] = 0;
                if (next[axis] > 0 || mesh.periodic[axis])
                    visit(cell, next, values[place(cell)], next_values[place(next)]);
            }
        }
    };
    std::vector<double> first, previous;
    for_each_layer(blocks, source, [&](int layer, std::span<const double> values) {
        along(x_axis, layer, values, values);
        if (blocks.dims() == 3) along(row_axis, layer, values, values);
        if (layer > 0) along(layer_axis, layer - 1, previous, values);
        previous.assign(values.begin(), values.end());
        if (layer == 0) first = previous;
    });
    along(layer_axis, mesh.cells[layer_axis] - 1, previous, first);
}

void limit_cell(const Blocks& blocks, const PerAxis<int>& cell, int level, MediumLimits& limits) {
    int index = 0, mark = 0;
    for (int axis = 0; axis < blocks.dims(); ++axis) {
        const int within = cell[axis] & (blocks.side() - 1);
        index += (cell[axis] >> blocks.side_bits()) * blocks.pitch(axis);
        mark |= Mark::eighths(within, within + 1, blocks.side_bits()) << 8 * axis;
    }
    if (level < limits.ceilings[index]) limits.ceilings[index] = level;
    if (level == 0) limits.marks[index] |= mark;
}

/// The highest level for two cells between which a field of this scale changes by so much.
int level_for(const Blocks& blocks, double change, double scale) {
    int level = blocks.widest_level();
    while (level > 0 && std::abs(change) * (1 << level) > largest_change * scale) --level;
    return level;
}

/// `scale(a, b)` is the field's scale between two neighbouring values.
template <class Scale>
void limit_by_field(const Blocks& blocks, const LayerSource& source, const Scale& scale, MediumLimits& limits) {
    for_each_face(blocks, source, [&](const PerAxis<int>& cell, const PerAxis<int>& next, double a, double b) {
        const int level = level_for(blocks, b - a, scale(a, b));
        if (level == blocks.widest_level()) return;
        limit_cell(blocks, cell, level, limits);
        limit_cell(blocks, next, level, limits);
    });
}

/// The uniform parts of a well and a drain cancel, so the scale of a source is its departure from its mean. Where that
/// is small, as in the tail of a well, the mean departure takes its place.
///
/// The flow through a wall is itself a source in the cell beside it, and a wide cell would merge the two. So a source
/// counts as falling to 0 at such a wall. `open_layers` are the layers beside those walls.
void limit_by_source(const Blocks& blocks, const LayerSource& source, const std::vector<int>& open_layers,
                     MediumLimits& limits) {
    const double mean = mean_of(blocks, source, std::identity{});
    const auto departure = [mean](double value) { return std::abs(value - mean); };
    const double least = std::max(mean_of(blocks, source, departure), uniform_source * std::abs(mean));
    const auto scale = [&](double a, double b) { return std::max({departure(a), departure(b), least}); };
    limit_by_field(blocks, source, scale, limits);

    const int width = blocks.finest().cells[x_axis];
    std::vector<double> values(blocks.finest().layer_cells());
    for (const int layer : open_layers) {
        source(layers_from(layer, 1), values);
        for (Index i = 0; i < std::ssize(values); ++i) {
            limit_cell(blocks, {static_cast<int>(i % width), layer, static_cast<int>(i / width)},
                       level_for(blocks, values[i], scale(values[i], 0)), limits);
        }
    }
}

}  // namespace

MediumLimits medium_limits(const Blocks& blocks, const Flow& flow, const CellSources& sources) {
    MediumLimits limits{Levels(blocks.count(), blocks.widest_level()), std::vector<int>(blocks.count())};
    const auto lower = [](double a, double b) { return std::min(a, b); };
    if (sources.permeability) limit_by_field(blocks, sources.permeability, lower, limits);
    if (!is_driven(flow)) return limits;

    std::vector<int> open_layers;
    if (flow.inflow != 0) open_layers.push_back(0);
    if (!is_present(flow.drain)) open_layers.push_back(blocks.finest().cells[layer_axis] - 1);
    const auto limit_by = [&](const Varying& quantity, const LayerSource& source) {
        const LayerSource uniform = [&](Layers /*layers*/, std::span<double> values) {
            std::ranges::fill(values, quantity.value);
        };
        if (is_present(quantity)) limit_by_source(blocks, source ? source : uniform, open_layers, limits);
    };
    limit_by(flow.injection, sources.injection);
    limit_by(flow.growth, sources.growth);
    limit_by(flow.drain, sources.drain);
    return limits;
}

}  // namespace chhs
