#include "solver/mesh/slabs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "chhs/errors.hpp"
#include "grid/geometry.hpp"

namespace chhs {
namespace {

/// Slabs that start at multiples of `unit`. The last one takes what is left over.
std::vector<Layers> divide_in_units(int layers, int ranks, Index unit) {
    const Index units = layers / unit;
    const auto start = [&](int rank) { return static_cast<int>((units * rank + ranks - 1) / ranks * unit); };
    std::vector<Layers> slabs(ranks);
    for (int rank = 0; rank < ranks; ++rank) slabs[rank] = {start(rank), start(rank + 1)};
    slabs.back().end = layers;
    return slabs;
}

int thickest(const std::vector<Layers>& slabs) { return std::ranges::max(slabs, {}, &Layers::count).count(); }

}  // namespace

// A multigrid level stays divided only while its slabs start at even layers; below that, every rank repeats all of it.
// A larger power of two as the unit makes that part smaller but the slabs less even, so take the one with least work.
std::vector<Layers> divide_layers(const Grid& grid, int ranks) {
    const int layers = static_cast<int>(grid.cells.back());
    if (layers < 2 * ranks) {
        throw InputError(
            fmt::format("{} ranks are too many: each needs 2 cells of the last axis, which has {}; use at "
                        "most {}",
                        ranks, layers, layers / 2));
    }
    const auto work = [&](Index unit) {
        return thickest(divide_in_units(layers, ranks, unit)) + layers / std::pow(unit, dimensions(grid));
    };
    Index best = 2;
    for (Index unit = 4; unit <= layers / ranks; unit *= 2) {
        if (work(unit) < work(best)) best = unit;
    }
    return divide_in_units(layers, ranks, best);
}

void require_one_rank(int ranks) {
    if (ranks == 1) return;
    throw InputError(fmt::format(
        "a refined grid cannot be divided among {} ranks; run it without a launcher, or set amr.levels = 0. "
        "The members of a study do spread over ranks",
        ranks));
}

int mesh_axis(const Grid& grid, int axis) {
    if (axis == 0) return x_axis;
    return axis == dimensions(grid) - 1 ? layer_axis : row_axis;
}

Mesh field_mesh(const Grid& grid, const std::vector<Layers>& slabs, int rank) {
    Mesh mesh{.dims = dimensions(grid), .owned = slabs[rank], .ghosts = slabs.size() > 1 ? 1 : 0};
    for (int axis = 0; axis < mesh.dims; ++axis) {
        mesh.cells[mesh_axis(grid, axis)] = static_cast<int>(grid.cells[axis]);
        mesh.periodic[mesh_axis(grid, axis)] = grid.boundary[axis] == Boundary::periodic;
        mesh.spacing[mesh_axis(grid, axis)] = spacing(grid, axis);
    }
    return mesh;
}

}  // namespace chhs
