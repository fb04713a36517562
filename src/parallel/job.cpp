// Decides, without starting MPI, whether this process belongs to a job.
#include <cstdlib>
#include <string>

#include "chhs/errors.hpp"
#include "parallel/mpi_job.hpp"
#include "parallel/single_process.hpp"

namespace chhs {
namespace {

/// Whether Open MPI's mpirun, MPICH's mpiexec or Slurm's srun started more than one process.
bool launched_with_others() {
    for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
        if (const char* size = std::getenv(name)) return std::string(size) != "1";
    }
    return false;
}

}  // namespace

#ifdef CHHS_WITH_MPI
bool built_with_mpi() { return true; }
#else
bool built_with_mpi() { return false; }

std::unique_ptr<Communicator> join_mpi_job() {
    throw InputError("started as one of several processes, but this build has no MPI; install it and build again");
}
#endif

std::unique_ptr<Communicator> join_job() {
    if (launched_with_others()) return join_mpi_job();
    return std::make_unique<SingleProcess>();
}

}  // namespace chhs
