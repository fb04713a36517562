// Starts MPI only for a process that a launcher has started with others.
#include "parallel/launch.hpp"
#include "parallel/mpi_job.hpp"
#include "parallel/single_process.hpp"

namespace chhs {

#ifdef CHHS_WITH_MPI
bool built_with_mpi() { return true; }

std::unique_ptr<Communicator> join_job() {
    if (find_launch().processes > 1) return join_mpi_job();
    return std::make_unique<SingleProcess>();
}
#else
bool built_with_mpi() { return false; }

std::unique_ptr<Communicator> join_job() { return std::make_unique<SingleProcess>(); }
#endif

}  // namespace chhs
