#include "study/placement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "run/ranks.hpp"
#include "solver/geometry.hpp"

namespace chhs {
namespace {

// Rules of thumb. They decide only how long a study takes, never what it gives.
constexpr double cells_per_thread = 1 << 16;   // with fewer, a further thread mostly waits at barriers
constexpr double worth_of_more_threads = 0.8;  // each, beside the first
constexpr double cells_per_gpu = 1 << 22;      // with fewer, the kernels of one stream leave a GPU partly idle
constexpr double most_streams = 8;
constexpr double usable_memory = 0.8;

std::size_t how_many_fit(double each, double free_bytes) {
    return static_cast<std::size_t>(std::clamp(usable_memory * free_bytes / each, 1.0, 1e6));
}

/// Of the ways to divide the threads evenly, the one that should end first.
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
    // A stream keeps a host thread busy, but a second one pays even on a shared core: it fills the first one's output.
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

/// The ranks of a machine deal out its GPUs among themselves, and share them if there are too few.
Supply supply_of(const Execution& placed, const Communicator& ranks) {
    const auto neighbours = static_cast<std::size_t>(ranks.local_size());
    Supply supply{placed, host_device().free_bytes / ranks.local_size() - program_bytes()};
    if (placed.backend != BackendKind::cuda) return supply;
    const std::vector<int> gpus = find_gpus().usable;
    const std::size_t sharing = (neighbours + gpus.size() - 1) / gpus.size();
    for (std::size_t i = ranks.local_rank() % gpus.size(); i < gpus.size(); i += neighbours) {
        supply.gpus.push_back(gpu_device(gpus[i]));
        supply.gpus.back().free_bytes /= static_cast<double>(sharing);
    }
    return supply;
}

}  // namespace

std::vector<Execution> plan_slots(const Supply& supply, const Demand& demand) {
    const std::size_t most =
        std::clamp<std::size_t>(demand.members, 1, how_many_fit(demand.memory.host, supply.host_bytes));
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
