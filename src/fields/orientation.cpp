#include "fields/orientation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "chhs/errors.hpp"
#include "fields/read_ahead.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

using AxisKind = FileAxis::Kind;

/// Coordinates further than this from an even spacing, in cells, get a warning.
constexpr double most_displacement = 0.1;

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

/// Warns of named axes whose place or direction is a guess. A single unknown axis that comes last can only be x.
void note_guesses(const std::vector<FileAxis>& axes, const std::vector<std::size_t>& order, StoredField& stored) {
    bool has_unknown = false;
    for (std::size_t index = 0; index < axes.size(); ++index) {
        const FileAxis& axis = axes[index];
        if (stored.shape[index] == 1) continue;
        if (axis.kind == AxisKind::unknown && !is_placeholder(axis.name) && index != order.back()) has_unknown = true;
        if (axis.direction != FileAxis::Direction::uncertain) continue;
        stored.doubts.push_back(
            fmt::format("its axis {} may count from the top, as MODFLOW's layers do, but is read with the first at the "
                        "bottom; name it depth or height, or give it the attribute positive = \"down\" or \"up\"",
                        shorten(axis.name)));
    }
    if (!has_unknown) return;
    std::vector<FileAxis> placed;
    placed.reserve(order.size());
    for (const std::size_t index : order) placed.push_back(axes[index]);
    stored.doubts.push_back(
        fmt::format("its axes {} are read as {}, which their names do not confirm; name them x, y, and z or depth",
                    names_of(placed), axes.size() == 2 ? "(y, x)" : "(z, y, x)"));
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

void drop_single_axes(Shape& shape, std::vector<FileAxis>& axes, int dimensions) {
    for (const AxisKind kind : {AxisKind::time, AxisKind::unknown, AxisKind::z, AxisKind::y, AxisKind::x}) {
        for (auto index = std::ssize(shape); index-- > 0 && std::ssize(shape) > dimensions;) {
            if (shape[index] != 1 || axes[index].kind != kind || axes[index].name.empty()) continue;
            shape.erase(shape.begin() + index);
            axes.erase(axes.begin() + index);
        }
    }
}

StoredField oriented(StoredField stored, const std::vector<FileAxis>& axes, int dimensions) {
    if (std::ranges::count(axes, AxisKind::time, &FileAxis::kind) > 0) {
        throw InputError(fmt::format("has the axes {}: save the field of one time, without that axis", names_of(axes)));
    }
    const std::vector<std::size_t> order = order_of(axes);
    note_guesses(axes, order, stored);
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
