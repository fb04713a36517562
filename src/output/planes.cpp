#include "output/planes.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace chhs {
namespace {

struct PlaneAxes {
    int across, up, normal;
};

PlaneAxes axes_of(Plane plane) {
    constexpr std::array<PlaneAxes, 3> all{{{0, 1, 2}, {0, 2, 1}, {1, 2, 0}}};
    return all.at(static_cast<std::size_t>(plane));
}

std::int64_t middle_cell(const Grid& grid, int axis) { return grid.cells[axis] / 2; }

}  // namespace

std::vector<Plane> planes_of(const Grid& grid) {
    return dimensions(grid) == 2 ? std::vector{Plane::xy} : std::vector{Plane::xy, Plane::xz, Plane::yz};
}

std::string title_of(Plane plane, const Grid& grid) {
    if (dimensions(grid) == 2) return {};
    const auto [across, up, normal] = axes_of(plane);
    const double place = (static_cast<double>(middle_cell(grid, normal)) + 0.5) * spacing(grid, normal);
    return fmt::format("{}–{} at {} = {:.3g}", "xyz"[across], "xyz"[up], "xyz"[normal], place);
}

Grid grid_of(Plane plane, const Grid& grid) {
    const PlaneAxes axes = axes_of(plane);
    const auto two_of = [&](const auto& list) { return std::vector{list[axes.across], list[axes.up]}; };
    return {two_of(grid.cells), two_of(grid.size), two_of(grid.boundary)};
}

Layers flat_plane(const Grid& grid) {
    return dimensions(grid) == 2 ? all_layers(grid) : layers_from(middle_cell(grid, 2), 1);
}

std::array<std::vector<double>, 2> upright_planes(const LayerSource& field, const Grid& grid, Layers slab,
                                                  Communicator& ranks) {
    const std::int64_t nx = grid.cells[0], ny = grid.cells[1], nz = grid.cells[2];
    std::array planes{std::vector<double>(nx * nz), std::vector<double>(ny * nz)};
    std::vector<double> layer(nx * ny);
    for (int z = slab.first; z < slab.end; ++z) {
        field({z, z + 1}, layer);
        std::copy_n(&layer[middle_cell(grid, 1) * nx], nx, &planes[0][z * nx]);
        for (std::int64_t y = 0; y < ny; ++y) planes[1][z * ny + y] = layer[y * nx + middle_cell(grid, 0)];
    }

    const std::vector<Layers> slabs = ranks.collect(slab);
    for (std::vector<double>& plane : planes) {
        const auto bytes = std::as_writable_bytes(std::span(plane));
        std::vector<std::size_t> sizes(slabs.size());
        std::ranges::transform(slabs, sizes.begin(), [&](Layers part) { return bytes.size() / nz * part.count(); });
        ranks.all_gather(bytes, sizes);
    }
    return planes;
}

void read_flat_plane(const LayerSource& field, const Grid& grid, const std::function<void(std::span<double>)>& visit) {
    std::vector<double> layer(cells_per_layer(grid));
    const Layers flat = flat_plane(grid);
    for (int index = flat.first; index < flat.end; ++index) {
        field({index, index + 1}, layer);
        visit(layer);
    }
}

void read_planes(const LayerSource& field, const Grid& grid,
                 const std::function<void(Plane, std::span<double>)>& visit) {
    read_flat_plane(field, grid, std::bind_front(visit, Plane::xy));
    if (dimensions(grid) == 2) return;
    auto [xz, yz] = upright_planes(field, grid, all_layers(grid), single_process());
    visit(Plane::xz, xz);
    visit(Plane::yz, yz);
}

}  // namespace chhs
