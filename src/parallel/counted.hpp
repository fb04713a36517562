// A communicator that wraps another, and counts this rank's messages and gathers.
#pragma once

#include <cstdlib>

#include "parallel/communicator.hpp"

namespace chhs {

struct Traffic {
    double messages = 0;  ///< sent to one rank
    double message_bytes = 0;
    double gathers = 0;
    double gathered_bytes = 0;  ///< the parts of all ranks
};

class Counted final : public Communicator {
public:
    explicit Counted(Communicator& ranks) : ranks_(ranks) {}

    [[nodiscard]] int rank() const override { return ranks_.rank(); }
    [[nodiscard]] int size() const override { return ranks_.size(); }
    [[nodiscard]] int local_rank() const override { return ranks_.local_rank(); }
    [[nodiscard]] int local_size() const override { return ranks_.local_size(); }
    [[nodiscard]] int waiting_sender() override { return ranks_.waiting_sender(); }

    void exchange(int to, std::span<const std::byte> sent, int from, std::span<std::byte> received) override {
        if (to != nobody) {
            traffic.messages += 1;
            traffic.message_bytes += static_cast<double>(sent.size());
        }
        ranks_.exchange(to, sent, from, received);
    }

    void all_gather(std::span<std::byte> all, std::span<const std::size_t> sizes) override {
        traffic.gathers += 1;
        traffic.gathered_bytes += static_cast<double>(all.size());
        ranks_.all_gather(all, sizes);
    }

    [[noreturn]] void abort(int status) override {
        ranks_.abort(status);
        std::abort();  // the compiler cannot know that a virtual call does not return
    }

    Traffic traffic;

private:
    Communicator& ranks_;
};

}  // namespace chhs
