// The planes that pictures show: all of a 2D grid, and three through the middle of a 3D one.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "grid/geometry.hpp"
#include "parallel/communicator.hpp"

namespace chhs {

/// Named by the axis that runs to the right and the one that runs upward.
enum class Plane { xy, xz, yz };

std::vector<Plane> planes_of(const Grid& grid);

/// Such as "x–z at y = 1.29". Empty for a 2D grid.
std::string title_of(Plane plane, const Grid& grid);

/// The plane as a 2D grid.
Grid grid_of(Plane plane, const Grid& grid);

/// The layers that make up the plane x-y.
Layers flat_plane(const Grid& grid);

/// The values in the planes x-z and y-z of a 3D grid. Each rank reads its `slab`, and all get the result. Collective.
std::array<std::vector<double>, 2> upright_planes(const LayerSource& field, const Grid& grid, Layers slab,
                                                  Communicator& ranks);

/// Gives the rows of the plane x-y, or of each plane in turn, some at a time, from the bottom up.
void read_flat_plane(const LayerSource& field, const Grid& grid,
                     const std::function<void(std::span<double> rows)>& visit);
void read_planes(const LayerSource& field, const Grid& grid,
                 const std::function<void(Plane, std::span<double> rows)>& visit);

}  // namespace chhs
