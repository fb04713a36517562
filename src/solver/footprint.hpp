// The bytes that a Solver allocates: on the device for CUDA, else on the host.
#pragma once

#include <cstdint>
#include <string>

#include "chhs/simulation.hpp"
#include "grid/geometry.hpp"

namespace chhs {

/// On the rank with the largest slab of a uniform grid. Throws InputError if the grid has too few layers for the ranks.
double uniform_bytes(const Case& setup, BackendKind backend, int ranks = 1);

/// For a refined grid with so many cells, about. It includes the room that is kept for growth.
double refined_bytes(const Case& setup, BackendKind backend, std::int64_t cells);

/// With the widest cells that the case allows everywhere.
std::int64_t fewest_cells(const Case& setup);

/// Of a refined grid. It goes through the start field.
std::int64_t starting_cells(const Case& setup, const LayerSource& phi, const CellSources& sources);

/// In bytes, at the peak of the rank that needs most. It leaves out the program itself, which runs share.
struct MemoryNeeds {
    double host = 0;
    double device = 0;
};

/// Only a refined grid looks at `cells`.
MemoryNeeds solver_needs(const Case& setup, BackendKind backend, int ranks, std::int64_t cells);

/// Throws InputError, with the bytes needed, unless `processes` with these needs fit on this machine. Each also takes
/// `program_bytes`. `execution` must be resolved.
void require_room(const MemoryNeeds& needs, const Grid& grid, const Execution& execution, int processes = 1,
                  double program_bytes = 0);

/// Such as "1.25 GB".
std::string readable_bytes(double bytes);

}  // namespace chhs
