#include "parallel/launch.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string_view>

#include "chhs/errors.hpp"

namespace chhs {
namespace {

bool is_set(const char* variable) { return std::getenv(variable) != nullptr; }

/// Zero if it is not set.
int number_in(const char* variable) {
    const char* value = std::getenv(variable);
    return value == nullptr ? 0 : std::atoi(value);
}

/// PMIX_RANK is also set by `srun --mpi=pmix`, and for the children of an Open MPI program that had no launcher.
bool has_pmix_launcher() {
    const char* job = std::getenv("PMIX_NAMESPACE");
    const bool is_slurms = job != nullptr && std::string_view(job).starts_with("slurm.");
    return is_set("PMIX_RANK") && !is_slurms && number_in("OMPI_APP_CTX_NUM_PROCS") != 1;
}

bool has_terminal() {
    const int terminal = ::open("/dev/tty", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (terminal >= 0) ::close(terminal);
    return terminal >= 0;
}

/// After `srun --pty bash`, each command inherits the variables of task 0, but no other task runs it. An interactive
/// shell gives a command a process group of its own, whereas `srun --pty chhs` and scripts stay in that of the task.
/// The tasks of a further srun inherit SLURM_PTY_PORT, and have no terminal.
bool is_in_slurm_shell() {
    const int task = number_in("SLURM_TASK_PID");
    return is_set("SLURM_PTY_PORT") && task > 0 && ::getpgid(task) != ::getpgrp() && has_terminal();
}

/// For a launcher that gives no total: it tells each process its rank, and perhaps how many share its machine.
Launch uncounted(int rank) {
    return {.processes = std::max(rank + 1, number_in("PALS_LOCAL_SIZE")), .rank = rank, .counted = false};
}

}  // namespace

// A launcher within a Slurm job starts one task on each node, and its ranks there. So Slurm's variables come last.
Launch find_launch() {
    if (number_in("CHHS_ALONE") != 0) return {};
    if (const int processes = number_in("OMPI_COMM_WORLD_SIZE"); processes > 0)
        return {.processes = processes, .rank = number_in("OMPI_COMM_WORLD_RANK")};

    const int tasks = number_in("SLURM_STEP_NUM_TASKS"), processes = number_in("PMI_SIZE");
    const bool by_srun = processes == tasks && !is_set("MPI_LOCALNRANKS");  // srun may set PMI_SIZE, but not that
    if (processes > 0 && !by_srun) return {.processes = processes, .rank = number_in("PMI_RANK")};
    if (has_pmix_launcher()) return uncounted(number_in("PMIX_RANK"));
    if (tasks == 0) return is_set("PALS_RANKID") ? uncounted(number_in("PALS_RANKID")) : Launch{};
    if (is_in_slurm_shell()) return {};
    return {.processes = tasks, .by_srun = true, .rank = number_in("SLURM_PROCID")};
}

std::string check_launch(const Launch& launch, int joined, bool with_mpi) {
    if (joined >= launch.processes) return "";
    constexpr std::string_view if_apart = "If each process has a case of its own, set CHHS_ALONE=1";
    const std::string count = fmt::format("{}{}", launch.counted ? "" : "at least ", launch.processes);
    if (with_mpi) {
        throw InputError(fmt::format(
            "the launcher started {} processes, but MPI joined only {}; {}. {}", count, joined,
            launch.by_srun ? "give srun the --mpi option that suits the MPI of this build (see `srun --mpi=list`)"
                           : "use the mpirun of the MPI that chhs was built with",
            if_apart));
    }
    const auto started = fmt::format("started as one of {} processes, but this build has no MPI", count);
    if (launch.by_srun) return fmt::format("{}, so each runs alone. {}", started, if_apart);
    throw InputError(fmt::format("{}; install it and build again. {}", started, if_apart));
}

}  // namespace chhs
