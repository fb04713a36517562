// chhs devices and chhs --version: what this build is and what it can run on.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "machine/hardware.hpp"
#include "output/version.hpp"
#include "run/console.hpp"
#include "solver/footprint.hpp"

namespace chhs::cli {
namespace {

std::string memory_of(const Device& device) {
    return fmt::format("{} of {} free", readable_bytes(device.free_bytes), readable_bytes(device.total_bytes));
}

}  // namespace

int devices(const Arguments& /*arguments*/, Communicator& /*ranks*/) {
    say(fmt::format("cpu   {}; {}", describe(resolve({.backend = BackendKind::cpu})), memory_of(host_device())));
    const Gpus gpus = find_gpus();
    for (const int index : gpus.usable) {
        if (const std::string problem = try_gpu(index); !problem.empty()) {
            say("cuda  " + problem);
            continue;
        }
        const Device gpu = gpu_device(index);
        say(fmt::format("cuda  GPU {}: {}; {}", index, gpu.name, memory_of(gpu)));
    }
    if (gpus.usable.empty()) say(fmt::format("cuda  not usable: {}", gpus.problem));
    say(fmt::format("mpi   {}", built_with_mpi() ? "in this build" : "not in this build"));
    say(fmt::format("--backend auto takes {}", name_of(resolve({}).backend)));
    return 0;
}

std::string version_text() {
    return fmt::format("chhs {} (commit {})\nback ends: cpu{}; {} MPI", version(), commit(),
                       built_with_cuda() ? ", cuda" : "", built_with_mpi() ? "with" : "without");
}

}  // namespace chhs::cli
