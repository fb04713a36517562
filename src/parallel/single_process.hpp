// The communicator of a job with one process.
#pragma once

#include "parallel/communicator.hpp"

namespace chhs {

class SingleProcess final : public Communicator {
public:
    [[nodiscard]] int rank() const override { return 0; }
    [[nodiscard]] int size() const override { return 1; }
    [[nodiscard]] int local_rank() const override { return 0; }
    [[nodiscard]] int local_size() const override { return 1; }
    [[nodiscard]] int waiting_sender() override { return nobody; }
    void exchange(int to, std::span<const std::byte> sent, int from, std::span<std::byte> received) override;
    void all_gather(std::span<std::byte> /*all*/, std::span<const std::size_t> /*sizes*/) override {}
    [[noreturn]] void abort(int status) override;
};

}  // namespace chhs
