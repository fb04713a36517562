// How the layers of a grid are shared among ranks.
#pragma once

#include <vector>

#include "chhs/case.hpp"
#include "kernels/mesh.hpp"

namespace chhs {

/// The layers of each rank. Throws InputError if there are too few to go round.
std::vector<Layers> divide_layers(const Grid& grid, int ranks);

/// Throws InputError, as a refined grid needs, if there are several.
void require_one_rank(int ranks);

/// The axis of the kernels for axis 0, 1 or 2 of a grid.
int mesh_axis(const Grid& grid, int axis);

/// The mesh of one rank's fields, which keep one layer of each neighbour.
Mesh field_mesh(const Grid& grid, const std::vector<Layers>& slabs, int rank);

}  // namespace chhs
