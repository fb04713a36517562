// One block of the back end's memory, in which the solvers and the output take turns.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "kernels/backend.hpp"

namespace chhs {

class ScratchArena {
public:
    explicit ScratchArena(Backend& backend) : backend_(backend) {}

    /// Announces a need. If all are announced before the first turn, the block is allocated once.
    void reserve(std::size_t bytes) { reserved_ = std::max(reserved_, bytes); }

    /// Begins a turn. The block holds what the last turn left, unless it had to grow.
    /// A need beyond those announced gets 20% more than it asks for.
    std::byte* take(std::size_t bytes) {
        ++turn_;
        if (memory_ != nullptr && std::max(bytes, reserved_) <= bytes_) return memory_;
        release();
        const std::size_t size = bytes <= reserved_ ? reserved_ : bytes + bytes / 5;
        memory_ = backend_.allocate(size);
        bytes_ = size;
        return memory_;
    }

    /// Gives the memory back until the next turn.
    void release() {
        ++turn_;
        backend_.release(std::exchange(memory_, nullptr));
    }

    /// While this number stays the same, so does what the last turn wrote.
    [[nodiscard]] std::int64_t turn() const { return turn_; }

private:
    Backend& backend_;
    std::byte* memory_ = nullptr;
    std::size_t bytes_ = 0, reserved_ = 0;
    std::int64_t turn_ = 0;
};

}  // namespace chhs
