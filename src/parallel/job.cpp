// Starts MPI only for a process that a launcher may have started with others.
#include "parallel/launch.hpp"
#include "parallel/mpi_job.hpp"
#include "parallel/single_process.hpp"

namespace chhs {

#ifdef CHHS_WITH_MPI
bool built_with_mpi() { return true; }

std::unique_ptr<Communicator> join_job() {
    if (const Launch launch = find_launch(); launch.processes > 1 || !launch.counted) return join_mpi_job();
    return std::make_unique<SingleProcess>();
}
#else
bool built_with_mpi() { return false; }

std::unique_ptr<Communicator> join_job() { return std::make_unique<SingleProcess>(); }
#endif

}  // namespace chhs
