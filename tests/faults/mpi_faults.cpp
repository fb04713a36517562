// An MPI that was built without threads.
#include <mpi.h>

extern "C" int MPI_Init_thread(int* count, char*** arguments, int required, int* provided) {
    const int status = PMPI_Init_thread(count, arguments, required, provided);
    *provided = MPI_THREAD_SINGLE;
    return status;
}
