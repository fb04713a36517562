#include "solver/hardware.hpp"

#include <fmt/format.h>
#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <optional>

#include "kernels/cuda/cuda_backend.hpp"

namespace chhs {
namespace {

/// What follows `key` and its separators on the first line of a system file that starts with it.
std::optional<std::string> lookup(const std::string& file, const std::string& key) {
    std::ifstream lines(file);
    for (std::string line; std::getline(lines, line);) {
        if (!line.starts_with(key)) continue;
        const std::size_t start = line.find_first_not_of(" \t:", key.size());
        return start == std::string::npos ? "" : line.substr(start);
    }
    return std::nullopt;
}

/// Lowers `bytes` to the limits of this process's control group, which containers and batch schedulers set.
double within_control_group(double bytes) {
    std::filesystem::path group = lookup("/proc/self/cgroup", "0:").value_or("/");
    for (;; group = group.parent_path()) {
        const double limit =
            std::atof(lookup("/sys/fs/cgroup" + group.string() + "/memory.max", "").value_or("").c_str());
        if (limit > 0) bytes = std::min(bytes, limit);
        if (!group.has_relative_path()) return bytes;
    }
}

}  // namespace

Device host_device() {
    const double total = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    const auto available_kib = lookup("/proc/meminfo", "MemAvailable");
    return {.name = lookup("/proc/cpuinfo", "model name").value_or("CPU"),
            .total_bytes = within_control_group(total),
            .free_bytes = within_control_group(available_kib ? 1024 * std::atof(available_kib->c_str()) : total)};
}

double resident_bytes() { return 1024 * std::atof(lookup("/proc/self/status", "VmRSS").value_or("").c_str()); }

int default_threads() { return omp_get_max_threads(); }

Gpus find_gpus() {
    Gpus gpus;
    gpus.built = cuda::is_built();
    gpus.usable = cuda::usable_cards(gpus.problem);
    return gpus;
}

Device gpu_device(int index) {
    const cuda::Card card = cuda::open_card(index);
    return {card.name, static_cast<double>(card.total_bytes), static_cast<double>(card.free_bytes), index};
}

Execution resolve(Execution wanted) {
    if (wanted.threads < 0) throw InputError(fmt::format("threads = {}: must not be negative", wanted.threads));
    if (wanted.threads == 0) wanted.threads = default_threads();
    if (wanted.backend == BackendKind::cpu) return wanted;

    const Gpus gpus = find_gpus();
    if (gpus.usable.empty()) {
        if (wanted.backend == BackendKind::cuda) throw InputError("the cuda back end is not usable: " + gpus.problem);
        wanted.backend = BackendKind::cpu;
        return wanted;
    }
    if (std::ranges::count(gpus.usable, wanted.device) == 0) {
        if (wanted.device != 0) throw InputError(fmt::format("there is no usable GPU number {}", wanted.device));
        wanted.device = gpus.usable.front();
    }
    wanted.backend = BackendKind::cuda;
    return wanted;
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
