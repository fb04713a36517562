#include "fields/orientation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>

#include "chhs/errors.hpp"
#include "fields/read_ahead.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

using AxisKind = FileAxis::Kind;

/// Coordinates further than this from an even spacing, in cells, get a warning.
constexpr double most_displacement = 0.1;

AxisKind kind_by_name(const std::string& name) {
    static const std::map<AxisKind, std::vector<std::string>> words{
        {AxisKind::x, {"lon", "longitude", "rlon", "east", "easting", "west_east", "nx", "col", "column"}},
        {AxisKind::y, {"lat", "latitude", "rlat", "north", "northing", "south_north", "ny", "row"}},
        {AxisKind::z, {"depth", "height", "altitude", "elevation", "lev", "level", "layer", "bottom_top", "nz"}},
        {AxisKind::time, {"time"}}};
    // A unit or a position may follow: "depth_m", "x (m)", "xc".
    const std::string stem = name.substr(0, name.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
    for (const auto& [kind, names] : words) {
        if (std::ranges::count(names, name) > 0 || std::ranges::count(names, stem) > 0) return kind;
    }
    constexpr std::array endings{"", "c", "s", "t", "dim", "coord", "axis"};
    if (stem.empty() || std::ranges::count(endings, stem.substr(1)) == 0) return AxisKind::unknown;
    return stem[0] == 'x'   ? AxisKind::x
           : stem[0] == 'y' ? AxisKind::y
           : stem[0] == 'z' ? AxisKind::z
                            : AxisKind::unknown;
}

std::string names_of(const std::vector<FileAxis>& axes) {
    std::vector<std::string> names;
    names.reserve(axes.size());
    for (const FileAxis& axis : axes) names.push_back(axis.name.empty() ? "unnamed" : shorten(axis.name));
    return fmt::format("({})", fmt::join(names, ", "));
}

/// The file's axis for each axis of the field, slowest first. Axes of unknown kind fill the remaining places in order.
std::vector<std::size_t> order_of(const std::vector<FileAxis>& axes) {
    const std::size_t rank = axes.size(), vacant = rank;
    const bool has_z = std::ranges::count(axes, AxisKind::z, &FileAxis::kind) > 0;
    std::vector<std::size_t> order(rank, vacant);
    for (std::size_t index = 0; index < rank; ++index) {
        const AxisKind kind = axes[index].kind;
        if (kind == AxisKind::unknown) continue;
        const bool y_is_second = rank == 3 || (rank == 2 && has_z);
        const std::size_t place = kind == AxisKind::x ? rank - 1 : kind == AxisKind::y && y_is_second ? 1 : 0;
        if (order[place] != vacant) {
            throw InputError(fmt::format("has the axes {}, of which two lie in one direction", names_of(axes)));
        }
        order[place] = index;
    }
    for (std::size_t index = 0; index < rank; ++index) {
        if (axes[index].kind == AxisKind::unknown) *std::ranges::find(order, vacant) = index;
    }
    return order;
}

bool runs_backwards(const FileAxis& axis) {
    if (!is_monotonic(axis.coordinates)) {
        throw InputError(fmt::format("its coordinate {} neither rises nor falls throughout; sort the field by it",
                                     shorten(axis.name)));
    }
    const bool falls = axis.coordinates.size() > 1 && axis.coordinates.back() < axis.coordinates.front();
    return falls != axis.opposite;
}

/// The largest deviation of the coordinates from an even spacing, in cells.
double displacement(const std::vector<double>& coordinates) {
    double largest = 0;
    for (std::size_t i = 1; i + 1 < coordinates.size(); ++i) {
        const double step = (coordinates.back() - coordinates[0]) / static_cast<double>(coordinates.size() - 1);
        largest = std::max(largest, std::abs((coordinates[i] - coordinates[0]) / step - static_cast<double>(i)));
    }
    return largest;
}

/// A profile along y or z gets an extent of 1 for each other axis.
void lay_along(AxisKind kind, int dimensions, StoredField& profile) {
    const auto length = profile.shape[0];
    const bool along_rows = kind == AxisKind::y && dimensions == 3;
    profile.shape.assign(dimensions, 1);
    profile.shape[along_rows ? 1 : 0] = length;
    if (along_rows) profile.source = as_one_layer(profile.source, length);
    profile.interpreted = true;
}

/// The index of a value in the result is `origin` plus, for each axis of the file, its index times the stride.
struct Rearrangement {
    LayerSource source;
    std::array<std::int64_t, 3> extents{1, 1, 1}, strides{};
    std::int64_t origin = 0, layer_size = 0;
    bool keeps_layers = false;

    /// Reads the whole file on each call, unless the layer axis is also the file's first axis.
    void operator()(Layers layers, std::span<double> values) const {
        std::vector<double> stored(extents[1] * extents[2]);
        for (std::int64_t layer = 0; layer < extents[0]; ++layer) {
            const auto start = origin + layer * strides[0] - layers.first * layer_size;
            if (keeps_layers && (start < 0 || start >= std::ssize(values))) continue;
            source(layers_from(layer, 1), stored);
            for (std::int64_t i = 0; i < std::ssize(stored); ++i) {
                const auto at = start + i / extents[2] * strides[1] + i % extents[2] * strides[2];
                if (at >= 0 && at < std::ssize(values)) values[at] = stored[i];
            }
        }
    }
};

}  // namespace

FileAxis axis_named(std::string_view name, std::vector<double> coordinates) {
    const std::string lower = lowercase(name);
    const AxisKind kind = kind_by_name(lower);
    // A "depth" that is nowhere positive is an elevation.
    const bool is_depth =
        kind == AxisKind::z && lower.starts_with("depth") && (coordinates.empty() || std::ranges::max(coordinates) > 0);
    return {std::string(name), kind, is_depth, std::move(coordinates)};
}

bool is_monotonic(const std::vector<double>& coordinates) {
    return std::ranges::adjacent_find(coordinates, std::not_fn(std::less{})) == coordinates.end() ||
           std::ranges::adjacent_find(coordinates, std::not_fn(std::greater{})) == coordinates.end();
}

std::vector<FileAxis> axes_from_lists(const Shape& shape,
                                      const std::function<std::vector<double>(const std::string&)>& list) {
    if (shape.size() < 2 || shape.size() > 3) return std::vector<FileAxis>(shape.size());
    std::vector<FileAxis> usual;
    for (const char* name : {"z", "y", "x"}) usual.push_back(axis_named(name, list(name)));
    if (shape.size() == 2) usual.erase(usual.begin() + (usual[1].coordinates.empty() ? 1 : 0));

    const auto fits = [](const FileAxis& axis, std::int64_t extent) {
        return std::ssize(axis.coordinates) == extent && is_monotonic(axis.coordinates);
    };
    std::vector<FileAxis> axes = usual;
    do {
        if (std::ranges::equal(axes, shape, fits)) return axes;
    } while (std::ranges::prev_permutation(axes, {}, &FileAxis::kind).found);
    for (std::size_t index = 0; index < shape.size(); ++index) {
        if (!fits(usual[index], shape[index])) usual[index] = {};
    }
    return usual;
}

std::size_t drop_single_axes(Shape& shape, std::vector<FileAxis>& axes, int dimensions) {
    std::vector<std::size_t> kept(shape.size());
    std::iota(kept.begin(), kept.end(), 0);
    for (const AxisKind kind : {AxisKind::time, AxisKind::unknown, AxisKind::z, AxisKind::y, AxisKind::x}) {
        for (auto index = std::ssize(shape); index-- > 0 && std::ssize(shape) > dimensions;) {
            if (shape[index] != 1 || axes[index].kind != kind || axes[index].name.empty()) continue;
            shape.erase(shape.begin() + index);
            axes.erase(axes.begin() + index);
            kept.erase(kept.begin() + index);
        }
    }
    return kept.empty() ? 0 : kept[0];
}

StoredField oriented(StoredField stored, const std::vector<FileAxis>& axes, int dimensions) {
    if (std::ranges::count(axes, AxisKind::time, &FileAxis::kind) > 0) {
        throw InputError(fmt::format("has the axes {}: save the field of one time, without that axis", names_of(axes)));
    }
    const std::vector<std::size_t> order = order_of(axes);
    const bool transposed = !std::ranges::is_sorted(order);
    if (transposed) stored.remarks.push_back(fmt::format("its axes {} were transposed", names_of(axes)));

    std::vector<bool> reversed;
    for (const FileAxis& axis : axes) {
        reversed.push_back(runs_backwards(axis));
        if (reversed.back()) stored.remarks.push_back(fmt::format("its axis {} was reversed", shorten(axis.name)));
        if (const double cells = displacement(axis.coordinates); cells > most_displacement) {
            stored.doubts.push_back(
                fmt::format("its coordinate {} is unevenly spaced, but is read as even, which moves values by up to "
                            "{:.2g} cells; interpolate the field onto an even spacing",
                            shorten(axis.name), cells));
        }
    }
    if (transposed || std::count(reversed.begin(), reversed.end(), true) > 0) {
        stored = rearranged(std::move(stored), order, reversed);
        stored.interpreted = true;
    }
    if (axes.size() == 1 && (axes[0].kind == AxisKind::y || axes[0].kind == AxisKind::z)) {
        lay_along(axes[0].kind, dimensions, stored);
    }
    return stored;
}

StoredField rearranged(StoredField stored, const std::vector<std::size_t>& order, const std::vector<bool>& reversed) {
    Rearrangement rearrangement{.source = std::move(stored.source), .keeps_layers = order[0] == 0};
    std::ranges::copy(stored.shape, rearrangement.extents.begin());
    std::int64_t stride = 1;
    for (auto place = order.size(); place-- > 0;) {
        const std::size_t axis = order[place];
        const std::int64_t extent = stored.shape[place] = rearrangement.extents[axis];
        rearrangement.strides[axis] = reversed[axis] ? -stride : stride;
        if (reversed[axis]) rearrangement.origin += (extent - 1) * stride;
        stride *= extent;
    }
    rearrangement.layer_size = values_per_layer(stored.shape);
    stored.source = in_blocks(std::move(rearrangement), stored.shape, most_layers_per_block(stored.shape));
    return stored;
}

}  // namespace chhs
