// A master-worker queue. A free slot reports its last task to rank 0, which replies with the next task, or with none to
// retire the slot. Tasks run on their own threads and the calling thread handles the messages, so rank 0 computes too.
#include "study/dispatch.hpp"

#include <chrono>
#include <future>
#include <numeric>
#include <thread>
#include <vector>

#include "kernels/cpu/binding.hpp"

namespace chhs {
namespace {

constexpr std::int64_t no_task = -1;
constexpr std::chrono::milliseconds poll_interval{2};

struct Request {
    std::int64_t finished_task = no_task;
    Ending ending{};
    bool broken = false;
};

/// Rank 0 decides which task comes next, and the other ranks ask it.
class TaskQueue {
public:
    TaskQueue(const Work& work, Communicator& ranks) : work_(work), ranks_(ranks) {
        const std::vector<std::size_t> slots = ranks.collect(work.slots);
        active_slots_ = ranks.rank() == 0 ? std::reduce(slots.begin(), slots.end()) : work.slots;
    }

    /// Whether a slot that this rank runs or serves has not yet retired.
    [[nodiscard]] bool active() const { return active_slots_ > 0; }

    std::int64_t next(const Request& request) {
        const std::int64_t task = ranks_.rank() == 0 ? decide(request) : ask(request);
        if (task == no_task) --active_slots_;
        return task;
    }

    void serve_other_ranks() {
        if (ranks_.rank() != 0) return;
        for (int asker = ranks_.waiting_sender(); asker != Communicator::nobody; asker = ranks_.waiting_sender()) {
            Request request;
            ranks_.exchange(Communicator::nobody, {}, asker, std::as_writable_bytes(std::span(&request, 1)));
            const std::int64_t task = next(request);
            ranks_.exchange(asker, std::as_bytes(std::span(&task, 1)), Communicator::nobody, {});
        }
    }

private:
    std::int64_t decide(const Request& request) {
        if (request.finished_task != no_task) work_.on_done(request.finished_task, request.ending);
        if (request.ending.kind == Ending::Kind::stopped) handed_out_ = work_.tasks;
        if (request.broken && active_slots_ > 1) return no_task;
        if (handed_out_ == work_.tasks) return no_task;
        work_.on_start(handed_out_);
        return static_cast<std::int64_t>(handed_out_++);
    }

    std::int64_t ask(const Request& request) {
        std::int64_t task = no_task;
        ranks_.exchange(0, std::as_bytes(std::span(&request, 1)), 0, std::as_writable_bytes(std::span(&task, 1)));
        return task;
    }

    const Work& work_;
    Communicator& ranks_;
    std::size_t active_slots_ = 0;
    std::size_t handed_out_ = 0;
};

}  // namespace

void dispatch(const Work& work, Communicator& ranks) {
    TaskQueue queue(work, ranks);
    std::vector<std::future<Request>> running(work.slots);
    const auto refill = [&](std::size_t slot, const Request& request) {
        const std::int64_t task = queue.next(request);
        if (task == no_task) return;
        running[slot] = std::async(std::launch::async, [&work, task, slot] {
            cpu::unbind_thread();
            const Ending ending = work.run(task, slot);
            return Request{task, ending, ending.kind == Ending::Kind::failed && work.has_broken(slot)};
        });
    };

    for (std::size_t slot = 0; slot < work.slots; ++slot) refill(slot, {});
    while (queue.active()) {
        std::this_thread::sleep_for(poll_interval);
        if (ranks.rank() == 0) work.on_wait();
        queue.serve_other_ranks();
        for (std::size_t slot = 0; slot < work.slots; ++slot) {
            auto& task = running[slot];
            if (task.valid() && task.wait_for(std::chrono::seconds(0)) == std::future_status::ready)
                refill(slot, task.get());
        }
    }
}

}  // namespace chhs
