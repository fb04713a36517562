// The communicator of a job that an MPI launcher started.
#pragma once

#include "parallel/communicator.hpp"

namespace chhs {

/// Initialises MPI; destroying the result finalises it.
std::unique_ptr<Communicator> join_mpi_job();

}  // namespace chhs
