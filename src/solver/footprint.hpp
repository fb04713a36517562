// The bytes that a Solver allocates: on the device for CUDA, else on the host.
#pragma once

#include <cstdint>

#include "chhs/simulation.hpp"
#include "grid/geometry.hpp"
#include "machine/room.hpp"

namespace chhs {

/// On the rank with the largest slab of a uniform grid. Throws InputError if the grid has too few layers for the ranks.
double uniform_bytes(const Case& setup, BackendKind backend, int ranks = 1);

/// For a refined grid with so many cells, about. It includes the room that is kept for growth.
double refined_bytes(const Case& setup, BackendKind backend, std::int64_t cells);

/// With the widest cells that the case allows everywhere.
std::int64_t fewest_cells(const Case& setup);

/// Of a refined grid. It goes through the start field.
std::int64_t starting_cells(const Case& setup, const LayerSource& phi, const CellSources& sources);

/// Only a refined grid looks at `cells`.
MemoryNeeds solver_needs(const Case& setup, BackendKind backend, int ranks, std::int64_t cells);

}  // namespace chhs
