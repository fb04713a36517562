#include "output/write_queue.hpp"

#include <utility>

#include "kernels/cpu/binding.hpp"

namespace chhs {

WriteQueue::WriteQueue(std::size_t slots, std::size_t values_per_slot) : slots_(slots) {
    for (Slot& slot : slots_) slot.values.resize(values_per_slot);
    worker_ = std::thread(&WriteQueue::work, this);
}

WriteQueue::~WriteQueue() {
    {
        const std::lock_guard lock(mutex_);
        closing_ = true;
    }
    changed_.notify_all();
    worker_.join();
}

std::span<double> WriteQueue::buffer() {
    wait_until_pending_at_most(slots_.size() - 1);
    return slots_[submitted_ % slots_.size()].values;
}

void WriteQueue::submit(Task task) {
    wait_until_pending_at_most(slots_.size() - 1);
    const std::lock_guard lock(mutex_);
    slots_[submitted_++ % slots_.size()].task = std::move(task);
    changed_.notify_all();
}

void WriteQueue::drain() { wait_until_pending_at_most(0); }

void WriteQueue::throw_if_failed() { wait_until_pending_at_most(slots_.size()); }

void WriteQueue::wait_until_pending_at_most(std::size_t count) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return error_ || submitted_ - done_ <= count; });
    if (error_) std::rethrow_exception(error_);
}

void WriteQueue::work() {
    cpu::unbind_thread();
    std::unique_lock lock(mutex_);
    while (!error_) {
        changed_.wait(lock, [&] { return closing_ || done_ < submitted_; });
        if (done_ == submitted_) return;
        const Task task = std::exchange(slots_[done_ % slots_.size()].task, nullptr);
        std::exception_ptr error;
        lock.unlock();
        try {
            task();
        } catch (...) {
            error = std::current_exception();
        }
        lock.lock();
        error_ = error;
        ++done_;
        changed_.notify_all();
    }
}

}  // namespace chhs
