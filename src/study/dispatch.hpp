// Hands numbered tasks to the slots of all ranks, each as it becomes free. A slot is a worker that runs one at a time.
#pragma once

#include <cstdint>
#include <functional>

#include "parallel/communicator.hpp"

namespace chhs {

/// How a member of a study ended.
struct Ending {
    enum class Kind { finished, stopped, failed_numerically, failed };

    Kind kind = Kind::finished;
    int signal = 0;  ///< that stopped it
};

struct Work {
    std::size_t tasks = 0;  ///< only rank 0's number counts
    std::size_t slots = 1;  ///< the tasks that this rank runs at once

    /// Runs on a thread of its own, on any rank, and reports failure by its ending.
    std::function<Ending(std::size_t task, std::size_t slot)> run;

    /// Called on rank 0 alone, on the calling thread.
    std::function<void(std::size_t task, Ending)> on_done;

    /// Called after a task has failed, on its thread. A broken slot would fail every task, so it is retired, unless it
    /// is the last slot.
    std::function<bool(std::size_t slot)> has_broken = [](std::size_t /*slot*/) { return false; };

    /// Called like on_done: the first before a task is handed out, and the second repeatedly while any task runs.
    std::function<void(std::size_t task)> on_start = [](std::size_t /*task*/) {};
    std::function<void()> on_wait = [] {};
};

/// Returns on rank 0 when all tasks are done, and on the others when they have no more to do. Once a task has been
/// stopped, no other is started. Collective.
void dispatch(const Work& work, Communicator& ranks);

}  // namespace chhs
