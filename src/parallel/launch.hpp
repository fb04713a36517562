// What a launcher says of the processes that it started, and whether MPI has joined them all.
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

/// Throws InputError if the processes were meant as one job, and this one has `joined` fewer: each would then run the
/// whole case, into the same folder. Returns a warning if they may have been, or nothing.
std::string check_launch(const Launch& launch, int joined, bool with_mpi);

}  // namespace chhs
