#include "machine/room.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "machine/hardware.hpp"
#include "machine/limits.hpp"

namespace chhs {

void require_room(const MemoryNeeds& needs, const Grid& grid, const Execution& execution, int processes,
                  double program_bytes) {
    const auto require = [&](double needed, double free_bytes, std::string_view memory, std::string_view way_out) {
        if (needed <= free_bytes) return;
        throw InputError(fmt::format("grid.cells = [{}] needs {} of {}, and {} is free; use fewer cells, {}",
                                     fmt::join(grid.cells, ", "), readable_bytes(needed), memory,
                                     readable_bytes(free_bytes), way_out));
    };
    if (execution.backend == BackendKind::cuda) {
        const std::size_t gpus = find_gpus().usable.size(), sharing = (processes + gpus - 1) / gpus;
        require(needs.device * sharing, gpu_device(execution.device).free_bytes, "GPU memory",
                "more GPUs, or --backend cpu");
    }
    const int new_threads = execution.backend == BackendKind::cpu ? execution.threads : 1;  // with the writer
    require(needs.host + new_threads * thread_stack_bytes(), free_address_space(), "address space",
            "fewer threads, or a higher `ulimit -v` and `ulimit -d`");
    require((needs.host + program_bytes) * processes, host_device().free_bytes, "memory", "or more machines");
}

double free_backend_bytes(const Execution& execution) {
    if (execution.backend == BackendKind::cuda) return gpu_device(execution.device).free_bytes;
    return std::min(host_device().free_bytes, free_address_space());
}

std::string readable_bytes(double bytes) {
    constexpr std::array units{"B", "kB", "MB", "GB", "TB", "PB"};
    std::size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
    return fmt::format("{:.3g} {}", bytes, units[unit]);
}

}  // namespace chhs
