// How many members of a study run side by side on one rank, and where.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "case/case_file.hpp"
#include "machine/hardware.hpp"
#include "parallel/communicator.hpp"
#include "run/needs.hpp"

namespace chhs {

/// The hardware that is available to one rank.
struct Supply {
    Execution execution;  ///< resolved, with all the threads of the rank
    double host_bytes = 0;
    std::vector<Device> gpus{};       ///< none for the CPU back end
    double address_bytes = HUGE_VAL;  ///< that `ulimit` leaves
};

/// A number of members, each taken to be as large as the largest.
struct Demand {
    std::size_t members = 0;
    double cells = 0;
    MemoryNeeds memory{};
};

/// The hardware of each slot, that is, of each member that runs at the same time. There is always at least one.
std::vector<Execution> plan_slots(const Supply& supply, const Demand& demand);

/// The plan of this rank, for so many members over all ranks. Throws InputError if the largest member does not fit
/// in memory even alone. Collective.
std::vector<Execution> plan_slots(const CaseFile& study, std::size_t members, const Execution& wanted,
                                  Communicator& ranks);

/// Whether the GPU of a slot has stopped working, and warns if so. Some CUDA errors are sticky.
bool has_broken(const Execution& slot);

/// The member that needs most memory.
Case largest_member(const CaseFile& study, BackendKind backend);

/// Such as "4 at a time on 2 GPUs".
std::string describe_slots(const std::vector<Execution>& slots);

}  // namespace chhs
