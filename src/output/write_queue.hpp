// Writes on a thread of its own, within a fixed amount of memory.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <span>
#include <thread>
#include <vector>

namespace chhs {

/// A ring of tasks, each with a buffer, that run in the order of submission. Once a task throws, no other runs and
/// every call throws its error. So what is on disk is always a prefix of what was submitted.
class WriteQueue {
public:
    using Task = std::function<void()>;

    WriteQueue(std::size_t slots, std::size_t values_per_slot);

    /// Finishes the tasks.
    ~WriteQueue();

    /// The buffer of the next task to be submitted. Waits for it to be free.
    [[nodiscard]] std::span<double> buffer();

    void submit(Task task);

    /// Waits until every task is done.
    void drain();

    void throw_if_failed();

private:
    struct Slot {
        std::vector<double> values;
        Task task;
    };

    void wait_until_pending_at_most(std::size_t count);
    void work();

    std::vector<Slot> slots_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::size_t submitted_ = 0, done_ = 0;
    std::exception_ptr error_;
    bool closing_ = false;
    std::thread worker_;
};

}  // namespace chhs
