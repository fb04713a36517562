#include "parallel/launch.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <string_view>

#include "chhs/errors.hpp"

namespace chhs {
namespace {

/// Zero if it is not set.
int count_in(const char* variable) {
    const char* value = std::getenv(variable);
    return value == nullptr ? 0 : std::atoi(value);
}

}  // namespace

Launch find_launch() {
    if (count_in("CHHS_ALONE") != 0) return {};
    if (const int processes = count_in("OMPI_COMM_WORLD_SIZE"); processes > 0) return {processes};
    // srun may set PMI_SIZE as well. An mpiexec within a Slurm job starts one task on each node, and its ranks there.
    const int tasks = count_in("SLURM_STEP_NUM_TASKS");
    if (const int processes = count_in("PMI_SIZE"); processes > 0) return {processes, processes == tasks};
    return tasks > 0 ? Launch{tasks, true} : Launch{};
}

std::string check_launch(const Launch& launch, int joined, bool with_mpi) {
    if (joined >= launch.processes) return "";
    constexpr std::string_view if_apart = "If each process has a case of its own, set CHHS_ALONE=1";
    if (with_mpi) {
        throw InputError(fmt::format(
            "the launcher started {} processes, but MPI joined only {}; {}. {}", launch.processes, joined,
            launch.by_srun ? "give srun the --mpi option that suits the MPI of this build (see `srun --mpi=list`)"
                           : "use the mpirun of the MPI that chhs was built with",
            if_apart));
    }
    const auto started = fmt::format("started as one of {} processes, but this build has no MPI", launch.processes);
    if (launch.by_srun) return fmt::format("{}, so each runs alone. {}", started, if_apart);
    throw InputError(fmt::format("{}; install it and build again. {}", started, if_apart));
}

}  // namespace chhs
