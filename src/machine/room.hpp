// Whether a need for memory fits this machine.
#pragma once

#include <string>

#include "chhs/simulation.hpp"

namespace chhs {

/// In bytes, at the peak of the rank that needs most. It leaves out the program itself, which runs share.
struct MemoryNeeds {
    double host = 0;
    double device = 0;
};

/// Throws InputError, with the bytes needed, unless `processes` with these needs fit on this machine. Each also takes
/// `program_bytes`. `execution` must be resolved.
void require_room(const MemoryNeeds& needs, const Grid& grid, const Execution& execution, int processes = 1,
                  double program_bytes = 0);

/// What this process may still take, of the memory that the back end uses.
double free_backend_bytes(const Execution& execution);

/// Such as "1.25 GB".
std::string readable_bytes(double bytes);

}  // namespace chhs
