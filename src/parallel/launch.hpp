// What a launcher's environment says about the processes that it started, and whether they form one MPI job.
#pragma once

#include <string>

namespace chhs {

struct Launch {
    int processes = 1;
    bool by_srun = false;  ///< which also starts tasks that have nothing to do with each other
    int rank = 0;
    bool counted = true;  ///< if not, the launcher gave no total, and there are at least `processes`
};

/// From the environment of Open MPI's mpirun, MPICH's mpiexec, Slurm's srun, or a PMIx or PALS launcher. With
/// CHHS_ALONE=1 it is ignored, and so is the srun behind an interactive shell.
Launch find_launch();

/// `joined` is the size of the MPI job. If the launcher started more processes, each would run the whole case into the
/// same folder. Throws InputError if they were meant as one job, and returns a warning if they may have been.
std::string check_launch(const Launch& launch, int joined, bool with_mpi);

}  // namespace chhs
