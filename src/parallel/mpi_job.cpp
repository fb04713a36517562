#include "parallel/mpi_job.hpp"

#include <fmt/format.h>
#include <mpi.h>

#include <array>
#include <climits>
#include <cstdlib>
#include <stdexcept>

namespace chhs {
namespace {

void check(int status) {
    if (status == MPI_SUCCESS) return;
    std::array<char, MPI_MAX_ERROR_STRING> text{};
    int length = 0;
    MPI_Error_string(status, text.data(), &length);
    throw std::runtime_error(fmt::format("MPI failed: {}", text.data()));
}

/// MPI counts in int.
int count_of(std::size_t bytes) {
    if (bytes > INT_MAX) throw std::runtime_error(fmt::format("a message of {} bytes is too long for MPI", bytes));
    return static_cast<int>(bytes);
}

int peer(int rank) { return rank == Communicator::nobody ? MPI_PROC_NULL : rank; }

class MpiJob final : public Communicator {
public:
    MpiJob() {
        int provided = 0;
        check(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided));
        if (provided < MPI_THREAD_FUNNELED) {
            MPI_Finalize();
            throw std::runtime_error(
                "this MPI allows a process no second thread, and chhs writes its output on one; build chhs with an "
                "MPI that has MPI_THREAD_FUNNELED, or run it without a launcher");
        }
        check(MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN));
        check(MPI_Comm_rank(MPI_COMM_WORLD, &rank_));
        check(MPI_Comm_size(MPI_COMM_WORLD, &size_));
        MPI_Comm machine = MPI_COMM_NULL;
        check(MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &machine));
        check(MPI_Comm_rank(machine, &local_rank_));
        check(MPI_Comm_size(machine, &local_size_));
        check(MPI_Comm_free(&machine));
    }
    MpiJob(const MpiJob&) = delete;
    MpiJob& operator=(const MpiJob&) = delete;
    ~MpiJob() override { MPI_Finalize(); }

    [[nodiscard]] int rank() const override { return rank_; }
    [[nodiscard]] int size() const override { return size_; }
    [[nodiscard]] int local_rank() const override { return local_rank_; }
    [[nodiscard]] int local_size() const override { return local_size_; }

    void exchange(int to, std::span<const std::byte> sent, int from, std::span<std::byte> received) override {
        check(MPI_Sendrecv(sent.data(), count_of(sent.size()), MPI_BYTE, peer(to), 0, received.data(),
                           count_of(received.size()), MPI_BYTE, peer(from), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE));
    }

    [[nodiscard]] int waiting_sender() override {
        int waiting = 0;
        MPI_Status status;
        check(MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &waiting, &status));
        return waiting != 0 ? status.MPI_SOURCE : nobody;
    }

    void all_gather(std::span<std::byte> all, std::span<const std::size_t> sizes) override {
        std::vector<int> counts, offsets;
        std::size_t offset = 0;
        for (const std::size_t bytes : sizes) {
            counts.push_back(count_of(bytes));
            offsets.push_back(count_of(offset));
            offset += bytes;
        }
        check(MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, all.data(), counts.data(), offsets.data(), MPI_BYTE,
                             MPI_COMM_WORLD));
    }

    [[noreturn]] void abort(int status) override {
        MPI_Abort(MPI_COMM_WORLD, status);
        std::_Exit(status);
    }

private:
    int rank_ = 0, size_ = 1, local_rank_ = 0, local_size_ = 1;
};

}  // namespace

std::unique_ptr<Communicator> join_mpi_job() { return std::make_unique<MpiJob>(); }

}  // namespace chhs
