#include "machine/hardware.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <mutex>
#include <optional>
#include <set>

#include "kernels/cuda/cuda_backend.hpp"
#include "machine/limits.hpp"

namespace chhs {
namespace {

std::mutex worked_mutex;
std::set<int> worked;  // the GPUs that have passed try_gpu()

bool has_worked(int gpu) {
    const std::lock_guard lock(worked_mutex);
    return worked.contains(gpu);
}

/// The GPUs for resolve() to try, in order.
std::vector<int> candidates(const Execution& wanted, std::vector<int> suitable, const std::vector<int>& preferred) {
    if (wanted.device != 0 && !suitable.empty()) {
        if (std::ranges::count(suitable, wanted.device) > 0) return {wanted.device};
        throw InputError(fmt::format("there is no usable GPU number {}", wanted.device));
    }
    std::stable_partition(suitable.begin(), suitable.end(),
                          [&](int gpu) { return std::ranges::count(preferred, gpu) > 0; });
    return suitable;
}

/// Adds to `problems` the errors of the GPUs that fail before one works. A GPU that has worked once is not tested
/// again. So a resolved execution never moves to another GPU, whose memory may be reserved for other runs.
std::optional<int> first_that_works(const std::vector<int>& gpus, std::vector<std::string>& problems) {
    for (const int gpu : gpus) {
        if (has_worked(gpu)) return gpu;
        std::string problem = try_gpu(gpu);
        if (problem.empty()) return gpu;
        problems.push_back(std::move(problem));
    }
    return std::nullopt;
}

}  // namespace

Device host_device() {
    const double total = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    const auto available_kib = system_value("/proc/meminfo", "MemAvailable");
    const GroupLimits group = control_group_limits();
    return {.name = system_value("/proc/cpuinfo", "model name").value_or("CPU"),
            .total_bytes = std::min(total, group.total_bytes),
            .free_bytes = std::min(available_kib ? 1024 * std::atof(available_kib->c_str()) : total, group.free_bytes)};
}

double resident_bytes() { return 1024 * std::atof(system_value("/proc/self/status", "VmRSS").value_or("").c_str()); }

int default_threads(int sharing_cores, int sharing_quota) {
    if (std::getenv("OMP_NUM_THREADS") != nullptr) return omp_get_max_threads();
    const double quota = std::ceil(control_group_limits().cores / sharing_quota);
    const int cores = omp_get_max_threads() / sharing_cores;
    return std::max(1, static_cast<int>(std::min<double>(cores, quota)));
}

bool built_with_cuda() { return cuda::is_built(); }

Gpus find_gpus() {
    cuda::Cards cards = cuda::find_cards();
    return {std::move(cards.suitable), std::move(cards.problem)};
}

std::string try_gpu(int index) {
    const std::string problem = cuda::try_card(index);
    if (!problem.empty()) return fmt::format("GPU {} is not usable: {}", index, problem);
    const std::lock_guard lock(worked_mutex);
    worked.insert(index);
    return "";
}

Device gpu_device(int index) {
    const cuda::Card card = cuda::open_card(index);
    return {card.name, static_cast<double>(card.total_bytes), static_cast<double>(card.free_bytes), index};
}

Execution resolve(Execution wanted, const Notice& notice, const std::vector<int>& preferred) {
    if (wanted.threads < 0) throw InputError(fmt::format("threads = {}: must not be negative", wanted.threads));
    if (wanted.threads == 0) wanted.threads = default_threads();
    if (wanted.backend == BackendKind::cpu) return wanted;

    const cuda::Cards cards = cuda::find_cards();
    std::vector<std::string> problems;
    if (cards.suitable.empty()) problems.push_back(cards.problem);
    const std::optional<int> gpu = first_that_works(candidates(wanted, cards.suitable, preferred), problems);
    const std::string reasons = fmt::to_string(fmt::join(problems, "; "));
    if (!gpu && wanted.backend == BackendKind::cuda) throw InputError("the cuda back end is not usable: " + reasons);
    if (notice && cards.installed && !problems.empty()) {
        notice(fmt::format("{}; going on with {}", reasons, gpu ? fmt::format("GPU {}", *gpu) : "the CPU"));
    }
    return {gpu ? BackendKind::cuda : BackendKind::cpu, wanted.threads, gpu.value_or(0)};
}

std::string name_of(BackendKind backend) {
    if (backend == BackendKind::automatic) return "auto";
    return backend == BackendKind::cpu ? "cpu" : "cuda";
}

std::string describe(const Execution& execution) {
    if (execution.backend == BackendKind::cuda) {
        return fmt::format("{} (GPU {})", gpu_device(execution.device).name, execution.device);
    }
    return fmt::format("{}, {} thread{}", host_device().name, execution.threads, execution.threads == 1 ? "" : "s");
}

void set_profiling(const Execution& execution, bool on) {
    if (execution.backend == BackendKind::cuda) cuda::set_profiling(on);
}

}  // namespace chhs
