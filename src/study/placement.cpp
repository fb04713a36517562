#include "study/placement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "grid/geometry.hpp"
#include "machine/limits.hpp"
#include "run/console.hpp"
#include "run/ranks.hpp"

namespace chhs {
namespace {

// Rules of thumb. They affect only how long a study takes, never its results.
constexpr double cells_per_thread = 1 << 16;   // with fewer, a further thread mostly waits at barriers
constexpr double worth_of_more_threads = 0.8;  // parallel efficiency of each further thread
constexpr double cells_per_gpu = 1 << 22;      // with fewer, the kernels of one stream leave a GPU partly idle
constexpr double most_streams = 8;
constexpr double usable_memory = 0.8;

std::size_t how_many_fit(double each, double free_bytes) {
    return static_cast<std::size_t>(std::clamp(usable_memory * free_bytes / each, 1.0, 1e6));
}

/// Of the ways to divide the threads evenly among members, takes the one that should finish first.
std::vector<Execution> cpu_slots(const Supply& supply, const Demand& demand, std::size_t most) {
    const auto threads = static_cast<std::size_t>(supply.execution.threads);
    const auto useful = static_cast<std::size_t>(std::max(1.0, demand.cells / cells_per_thread));
    const auto threads_each = [&](std::size_t slots) { return std::min(threads / slots, useful); };
    const auto duration = [&](std::size_t slots) {
        const double rounds = std::ceil(static_cast<double>(demand.members) / static_cast<double>(slots));
        return rounds / (1 + worth_of_more_threads * static_cast<double>(threads_each(slots) - 1));
    };
    std::size_t best = 1;
    for (std::size_t slots = 2; slots <= std::min(threads, most); ++slots) {
        if (duration(slots) <= duration(best)) best = slots;
    }
    Execution each = supply.execution;
    each.threads = static_cast<int>(threads_each(best));
    return {best, each};
}

/// Every GPU gets its first member before any gets a second.
std::vector<Execution> gpu_slots(const Supply& supply, const Demand& demand, std::size_t most) {
    // Each stream keeps a host thread busy. A second pays even on one core: it computes while the first writes output.
    const double drivers = std::max(2.0, supply.execution.threads / static_cast<double>(supply.gpus.size()));
    const auto streams =
        static_cast<std::size_t>(std::min({std::ceil(cells_per_gpu / demand.cells), drivers, most_streams}));
    std::vector<Execution> slots;
    for (std::size_t stream = 0; stream < streams; ++stream) {
        for (const Device& gpu : supply.gpus) {
            const bool fits =
                stream < how_many_fit(demand.memory.device, gpu.free_bytes) && demand.memory.device <= gpu.free_bytes;
            if (fits && slots.size() < most) slots.push_back({BackendKind::cuda, 1, gpu.index});
        }
    }
    if (slots.empty()) slots.push_back(supply.execution);
    return slots;
}

/// The GPU that the rank was placed on, and those of its later GPUs that work. The earlier ones have already failed.
std::vector<int> working_gpus(const Execution& placed, const Communicator& ranks) {
    const std::vector<int> share = share_of_gpus(ranks);
    std::vector<int> gpus{placed.device};
    if (std::ranges::count(share, placed.device) == 0) return gpus;
    for (const int gpu : share) {
        if (gpu <= placed.device) continue;
        if (const std::string problem = try_gpu(gpu); problem.empty()) {
            gpus.push_back(gpu);
        } else {
            warn(problem + "; going on without it");
        }
    }
    return gpus;
}

Supply supply_of(const Execution& placed, const Communicator& ranks) {
    Supply supply{placed, host_device().free_bytes / ranks.local_size() - program_bytes(), {}, free_address_space()};
    if (placed.backend != BackendKind::cuda) return supply;
    const double sharing = std::ceil(ranks.local_size() / static_cast<double>(find_gpus().usable.size()));
    for (const int gpu : working_gpus(placed, ranks)) {
        supply.gpus.push_back(gpu_device(gpu));
        supply.gpus.back().free_bytes /= sharing;
    }
    return supply;
}

/// A member has a thread and a writer, and glibc reserves a heap for each thread that allocates.
double address_space_of(const Demand& demand) {
    constexpr double heap_of_thread = 64 << 20;
    return demand.memory.host + 2 * (thread_stack_bytes() + heap_of_thread);
}

}  // namespace

std::vector<Execution> plan_slots(const Supply& supply, const Demand& demand) {
    const std::size_t fitting = std::min(how_many_fit(demand.memory.host, supply.host_bytes),
                                         how_many_fit(address_space_of(demand), supply.address_bytes));
    const std::size_t most = std::clamp<std::size_t>(demand.members, 1, fitting);
    return supply.gpus.empty() ? cpu_slots(supply, demand, most) : gpu_slots(supply, demand, most);
}

std::vector<Execution> plan_slots(const CaseFile& study, std::size_t members, const Execution& wanted,
                                  Communicator& ranks) {
    const Execution placed = place(wanted, ranks);
    std::vector<Execution> slots;
    on_every_rank(ranks, [&] {
        const Case largest = largest_member(study, placed.backend);
        require_memory(largest, placed, 1, ranks.local_size());
        slots = plan_slots(supply_of(placed, ranks), {.members = (members + ranks.size() - 1) / ranks.size(),
                                                      .cells = static_cast<double>(cell_count(largest.grid)),
                                                      .memory = memory_needs(largest, placed.backend)});
    });
    return slots;
}

bool has_broken(const Execution& slot) {
    if (slot.backend != BackendKind::cuda) return false;
    const std::string problem = try_gpu(slot.device);
    if (!problem.empty()) warn(problem);
    return !problem.empty();
}

Case largest_member(const CaseFile& study, BackendKind backend) {
    Case largest;
    double most = 0;
    for (std::size_t index = 0; index < study.member_count(); ++index) {
        Case setup = study.member(index).setup;
        const MemoryNeeds needs = memory_needs(setup, backend);
        if (needs.host + needs.device <= most) continue;
        most = needs.host + needs.device;
        largest = std::move(setup);
    }
    return largest;
}

std::string describe_slots(const std::vector<Execution>& slots) {
    const Execution& first = slots.front();
    if (first.backend != BackendKind::cuda) {
        return fmt::format("{} at a time, each on {} CPU thread{}", slots.size(), first.threads,
                           first.threads > 1 ? "s" : "");
    }
    std::set<int> gpus;
    for (const Execution& slot : slots) gpus.insert(slot.device);
    return fmt::format("{} at a time on {} GPU{} (cuda)", slots.size(), gpus.size(), gpus.size() > 1 ? "s" : "");
}

}  // namespace chhs
