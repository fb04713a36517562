// The memory and the disk that a run needs, known before it starts.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "solver/footprint.hpp"

namespace chhs {

/// With the buffers of the output. A refined grid is taken to have `cells`, or by default to be all fine.
MemoryNeeds memory_needs(const Case& setup, BackendKind backend, int ranks = 1, std::optional<std::int64_t> cells = {});

/// The resident memory of a process that has yet to allocate for a grid.
double program_bytes();

/// Throws InputError, with the bytes needed, if the run cannot fit. `execution` must be resolved, and
/// `local_ranks` of the `ranks` share this machine.
void require_memory(const Case& setup, const Execution& execution, int ranks = 1, int local_ranks = 1);

/// In bytes, without the gain of compression, and with a checkpoint being replaced.
double disk_needs(const Case& setup);

/// A warning if so many bytes will not fit where `folder` is, or will be.
std::optional<std::string> disk_warning(double bytes, const std::filesystem::path& folder);

}  // namespace chhs
