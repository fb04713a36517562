// The back ends of this build and the hardware that they find.
#pragma once

#include <functional>
#include <string>
#include <string_view>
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

/// The number of threads that `Execution::threads = 0` stands for: OMP_NUM_THREADS, or else a thread for each core, up
/// to the quota of the control group. The arguments are the numbers of processes that share the cores and the quota.
int default_threads(int sharing_cores = 1, int sharing_quota = 1);

bool built_with_cuda();

struct Gpus {
    std::vector<int> usable;  ///< as far as can be told without starting them; values for Execution::device
    std::string problem;      ///< why none is usable
};

Gpus find_gpus();

/// Starts a GPU and runs a kernel on it. Returns why that failed, as "GPU 1 is not usable: ...", or nothing.
std::string try_gpu(int index);

/// Starts the GPU's runtime, which takes some of its memory: ask only about those that this process may use.
Device gpu_device(int index);

/// Called with a message for each GPU that is present but skipped.
using Notice = std::function<void(std::string_view)>;

/// Chooses the back end, the threads and the GPU. A device other than 0 is kept. Otherwise the GPU is the first that
/// works, trying the `preferred` ones first. Throws InputError if CUDA is required and no GPU works.
Execution resolve(Execution wanted, const Notice& notice = {}, const std::vector<int>& preferred = {});

/// "cpu" or "cuda", or "auto" before resolve().
std::string name_of(BackendKind backend);

/// The hardware behind a resolved execution, for people to read.
std::string describe(const Execution& execution);

/// Tells a profiler of the GPU, if there is one, to count only the work between a start and a stop.
void set_profiling(const Execution& execution, bool on);

}  // namespace chhs
