// The bytes that a Solver allocates: on the device for CUDA, else on the host.
#pragma once

#include <cstdint>

#include "chhs/simulation.hpp"

namespace chhs {

/// On the rank with the largest slab of a uniform grid. Throws InputError if the grid has too few layers for the ranks.
double uniform_bytes(const Case& setup, BackendKind backend, int ranks = 1);

/// For a refined grid with so many cells, about. It includes the room that is kept for growth.
double refined_bytes(const Case& setup, BackendKind backend, std::int64_t cells);

/// For the grid of the case; if that is refined, with the widest cells everywhere.
double solver_bytes(const Case& setup, BackendKind backend, int ranks = 1);

}  // namespace chhs
