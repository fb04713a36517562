// The interface through which chhs communicates with other processes.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace chhs {

/// The processes that share a job. Only the thread that created it may call it, unless size() is 1.
class Communicator {
public:
    static constexpr int nobody = -1;

    virtual ~Communicator() = default;

    [[nodiscard]] virtual int rank() const = 0;
    [[nodiscard]] virtual int size() const = 0;

    /// This process's rank on its machine, and the number of processes there.
    [[nodiscard]] virtual int local_rank() const = 0;
    [[nodiscard]] virtual int local_size() const = 0;

    /// Sends to one rank while receiving from another, and returns when both are done. Either may be `nobody`.
    virtual void exchange(int to, std::span<const std::byte> sent, int from, std::span<std::byte> received) = 0;

    /// A rank whose message is waiting to be received, or `nobody`. Does not block.
    [[nodiscard]] virtual int waiting_sender() = 0;

    /// `all` is the parts of the ranks one after another, with these sizes in bytes. Each rank fills in its own
    /// part and returns with all of them.
    virtual void all_gather(std::span<std::byte> all, std::span<const std::size_t> sizes) = 0;

    /// Ends every process of the job with this exit status.
    [[noreturn]] virtual void abort(int status) = 0;

    /// An all-gather of one value from each rank, in the order of the ranks.
    template <class T>
    std::vector<T> collect(const T& mine) {
        std::vector<T> all(size(), mine);
        all_gather(std::as_writable_bytes(std::span(all)), std::vector<std::size_t>(size(), sizeof(T)));
        return all;
    }
};

/// A job of this process alone. It has no state, so any thread may use it.
Communicator& single_process();

/// The job that a launcher started, if one did and this build has MPI; otherwise this process alone.
std::unique_ptr<Communicator> join_job();

bool built_with_mpi();

}  // namespace chhs
