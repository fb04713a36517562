#include "fields/coordinate_arrays.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "fields/array_choice.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

using AxisKinds = std::vector<FileAxis::Kind>;

/// A meshgrid's array is aligned with one axis if it varies by less than this along the others, in cells.
constexpr double most_skew = 0.1;

/// An array that looks like a coordinate.
struct Coordinate {
    FileAxis axis;                       ///< without coordinates if it cannot be used
    std::optional<std::size_t> place{};  ///< the only axis of the field that it may belong to
    bool is_mesh = false;
};

bool gives_cells(std::int64_t length, std::int64_t cells) { return length == cells || length == cells + 1; }

/// The values along each axis, from the first cell on.
std::vector<std::vector<double>> lines_of(const StoredField& array) {
    std::vector<std::vector<double>> lines(array.shape.size());
    if (array.shape.size() == 1) {
        lines[0].resize(array.shape[0]);
        array.source(layers_from(0, array.shape[0]), lines[0]);
        return lines;
    }
    std::vector<double> values(values_per_layer(array.shape));
    for (std::int64_t layer = 0; layer < array.shape[0]; ++layer) {
        array.source(layers_from(layer, 1), values);
        lines[0].push_back(values[0]);
        std::int64_t stride = std::ssize(values);
        for (std::size_t axis = 1; layer == 0 && axis < lines.size(); ++axis) {
            stride /= array.shape[axis];
            for (std::int64_t at = 0; at < array.shape[axis]; ++at) lines[axis].push_back(values[at * stride]);
        }
    }
    return lines;
}

double range_of_line(const std::vector<double>& line) { return std::ranges::max(line) - std::ranges::min(line); }

/// Nothing for an array that is only named like one, such as the field x_velocity or the two ends x_range.
std::optional<Coordinate> as_coordinate(const FileAxis& axis, const StoredField& array, const Shape& shape) {
    const auto lines = lines_of(array);
    if (lines.size() == 1) {
        const std::vector<double>& list = lines[0];
        const bool fits = std::ranges::any_of(shape, std::bind_front(gives_cells, std::ssize(list)));
        if (!fits && list.size() <= 2 && std::ranges::is_sorted(list)) return std::nullopt;
        Coordinate coordinate{axis};
        if (is_monotonic(list)) coordinate.axis.coordinates = list;
        return coordinate;
    }
    const auto widest = std::ranges::max_element(lines, {}, range_of_line);
    if (widest->size() == 1 || !is_monotonic(*widest)) return std::nullopt;
    Coordinate coordinate{axis, static_cast<std::size_t>(widest - lines.begin()), has_two_axes(array.shape)};
    if (lines.size() != shape.size()) return coordinate;
    const double step = range_of_line(*widest) / static_cast<double>(widest->size() - 1);
    for (std::size_t index = 0; index < lines.size(); ++index) {
        if (index == coordinate.place || lines[index].size() == 1) continue;
        if (!gives_cells(array.shape[index], shape[index]) || range_of_line(lines[index]) > most_skew * step) {
            return coordinate;
        }
    }
    coordinate.axis.coordinates = *widest;
    return coordinate;
}

std::vector<Coordinate> coordinates_among(const std::vector<ArrayBeside>& arrays, const std::vector<FileAxis>& axes,
                                          const Shape& shape) {
    std::vector<Coordinate> found;
    for (const ArrayBeside& array : arrays) {
        if (array.axis.kind == FileAxis::Kind::unknown || array.axis.kind == FileAxis::Kind::time) continue;
        const auto owner = std::ranges::find(axes, array.dimension, &FileAxis::name);
        if (!array.dimension.empty() && owner == axes.end()) continue;
        try {
            auto coordinate = as_coordinate(array.axis, array.open(), shape);
            if (!coordinate) continue;
            if (!array.dimension.empty()) coordinate->place = owner - axes.begin();
            found.push_back(*std::move(coordinate));
        } catch (const NoField&) {
            continue;
        } catch (const InputError&) {  // the field itself may still be readable
            found.push_back({array.axis});
        }
    }
    // One such array makes no meshgrid. It may be a field with a slope, such as the height of a gap.
    if (std::ranges::count(found, true, &Coordinate::is_mesh) == 1) {
        std::ranges::find(found, true, &Coordinate::is_mesh)->axis.coordinates.clear();
    }
    return found;
}

/// The orders in which a field may have its axes, the usual ones first.
std::vector<AxisKinds> arrangements(std::size_t rank) {
    using enum FileAxis::Kind;
    if (rank == 1) return {{x}, {y}, {z}};
    if (rank == 2) return {{y, x}, {z, x}, {z, y}, {x, y}, {x, z}, {y, z}};
    return {{z, y, x}, {x, y, z}, {y, x, z}, {z, x, y}, {y, z, x}, {x, z, y}};
}

/// The axis of the field that the coordinate describes, if the axes are of these kinds.
std::optional<std::size_t> axis_of_coordinate(const Coordinate& coordinate, const AxisKinds& kinds,
                                              const Shape& shape) {
    const auto place = static_cast<std::size_t>(std::ranges::find(kinds, coordinate.axis.kind) - kinds.begin());
    if (place == kinds.size() || coordinate.place.value_or(place) != place) return std::nullopt;
    return gives_cells(std::ssize(coordinate.axis.coordinates), shape[place]) ? std::optional(place) : std::nullopt;
}

/// The one that agrees with the known axes and places the most coordinates. Empty if none agrees.
AxisKinds best_arrangement(const std::vector<Coordinate>& coordinates, const std::vector<FileAxis>& axes,
                           const Shape& shape) {
    const auto agree = [](const FileAxis& axis, FileAxis::Kind kind) {
        return axis.kind == FileAxis::Kind::unknown || axis.kind == kind;
    };
    AxisKinds best;
    std::ptrdiff_t most = -1;
    for (const AxisKinds& kinds : arrangements(shape.size())) {
        const auto placed = std::ranges::count_if(coordinates, [&](const Coordinate& coordinate) {
            return axis_of_coordinate(coordinate, kinds, shape).has_value();
        });
        if (placed <= most || !std::ranges::equal(axes, kinds, agree)) continue;
        best = kinds;
        most = placed;
    }
    return best;
}

FileAxis at_centres(FileAxis axis, std::int64_t cells) {
    std::vector<double>& values = axis.coordinates;
    if (std::ssize(values) == cells) return axis;
    for (std::int64_t cell = 0; cell < cells; ++cell) values[cell] = std::midpoint(values[cell], values[cell + 1]);
    values.pop_back();
    return axis;
}

}  // namespace

std::vector<std::string> add_coordinates(std::vector<FileAxis>& axes, const Shape& shape,
                                         std::vector<ArrayBeside> arrays) {
    const auto is_settled = [](const FileAxis& axis) {
        return axis.kind != FileAxis::Kind::unknown && axis.direction != FileAxis::Direction::uncertain &&
               !axis.coordinates.empty();
    };
    if (shape.size() > 3 || std::ranges::all_of(axes, is_settled)) return {};
    // Of several for one axis, a depth comes before a layer's number, and x before x_edges.
    std::ranges::stable_sort(arrays, {}, [](const ArrayBeside& array) {
        return std::pair(array.axis.direction == FileAxis::Direction::uncertain, array.axis.name.size());
    });
    const std::vector<Coordinate> coordinates = coordinates_among(arrays, axes, shape);
    const AxisKinds kinds = best_arrangement(coordinates, axes, shape);

    std::vector<std::string> doubts;
    for (const Coordinate& coordinate : coordinates) {
        const auto unused = [&](const std::string& cause) {
            doubts.push_back(fmt::format("its array {} looks like a coordinate, but is not used: {}; mend or remove it",
                                         shorten(coordinate.axis.name), cause));
        };
        const auto place = axis_of_coordinate(coordinate, kinds, shape);
        if (!place) {
            if (coordinate.axis.coordinates.size() == 1) continue;  // the position of a slice
            unused("it is neither a sorted list of the centres or edges along an axis, nor part of a meshgrid");
            continue;
        }
        FileAxis &axis = axes[*place], given = at_centres(coordinate.axis, shape[*place]);
        const bool is_uncertain = given.direction == FileAxis::Direction::uncertain;
        if (is_uncertain && axis.kind != FileAxis::Kind::unknown) continue;
        if (!is_settled(axis)) {
            if (axis.direction == FileAxis::Direction::depth && given.direction == FileAxis::Direction::along) {
                given.direction = axis.direction;  // the list z of a dimension named depth
            }
            axis = std::move(given);
        } else if (runs_backwards(given) != runs_backwards(axis)) {
            unused(fmt::format("it runs opposite to {}", shorten(axis.name)));
        }
    }
    return doubts;
}

}  // namespace chhs
