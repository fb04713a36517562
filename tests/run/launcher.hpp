// Starts the program as an MPI job.
#pragma once

#include <fmt/format.h>

#include <string>

namespace chhs::test {

/// The variables let Open MPI run as root, in a container, and on more ranks than cores; others ignore them.
inline std::string on_ranks(int ranks) {
    return fmt::format(
        "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 "
        "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_mpi_yield_when_idle=1 "
        "ASAN_OPTIONS=detect_leaks=0 '{}' -n {}",
        CHHS_MPIEXEC, ranks);
}

}  // namespace chhs::test
