// The back ends of this build and the hardware that they find.
#pragma once

#include <string>
#include <vector>

#include "chhs/simulation.hpp"

namespace chhs {

struct Device {
    std::string name;
    double total_bytes = 0;
    double free_bytes = 0;
    int index = 0;  ///< for Execution::device
};

/// The processor, with the memory that this process may use.
Device host_device();

/// The host memory that this process occupies now.
double resident_bytes();

/// The number of threads that `Execution::threads = 0` stands for.
int default_threads();

struct Gpus {
    bool built = false;       ///< whether this build has the CUDA back end
    std::vector<int> usable;  ///< values for Execution::device
    std::string problem;      ///< why none is usable
};

Gpus find_gpus();

/// Starts the GPU's runtime, which takes some of its memory: ask only about those that this process may use.
Device gpu_device(int index);

/// Settles the back end and the threads. Throws InputError if CUDA is asked for and no GPU is usable.
Execution resolve(Execution wanted);

/// "cpu" or "cuda", or "auto" before resolve().
std::string name_of(BackendKind backend);

/// The hardware behind a resolved execution, for people to read.
std::string describe(const Execution& execution);

/// Tells a profiler of the GPU, if there is one, to count only the work between a start and a stop.
void set_profiling(const Execution& execution, bool on);

}  // namespace chhs
