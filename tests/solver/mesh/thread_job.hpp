// A job whose ranks are threads, so that the divided solver is tested in builds without MPI too.
#pragma once

#include <algorithm>
#include <condition_variable>
#include <cstdlib>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <stdexcept>
#include <thread>

#include "parallel/communicator.hpp"

namespace chhs::test {

class ThreadRank final : public Communicator {
public:
    /// Calls `work` on every rank of a new job, and waits for them.
    static void run_job(int size, const std::function<void(Communicator&)>& work) {
        Post post;
        std::vector<std::jthread> threads;
        threads.reserve(size);
        for (int rank = 0; rank < size; ++rank) {
            threads.emplace_back([&, rank] {
                ThreadRank me(post, rank, size);
                work(me);
            });
        }
    }

    [[nodiscard]] int rank() const override { return rank_; }
    [[nodiscard]] int size() const override { return size_; }
    [[nodiscard]] int local_rank() const override { return rank_; }
    [[nodiscard]] int local_size() const override { return size_; }
    [[noreturn]] void abort(int status) override { std::_Exit(status); }

    [[nodiscard]] int waiting_sender() override {
        const std::lock_guard lock(post_.mutex);
        for (int from = 0; from < size_; ++from) {
            if (!post_.boxes[{from, rank_}].empty()) return from;
        }
        return nobody;
    }

    void exchange(int to, std::span<const std::byte> sent, int from, std::span<std::byte> received) override {
        std::unique_lock lock(post_.mutex);
        if (to != nobody) post_.boxes[{rank_, to}].emplace_back(sent.begin(), sent.end());
        post_.arrived.notify_all();
        if (from == nobody) return;
        auto& box = post_.boxes[{from, rank_}];
        post_.arrived.wait(lock, [&] { return !box.empty(); });
        if (box.front().size() != received.size()) throw std::logic_error("a message has the wrong size");
        std::ranges::copy(box.front(), received.begin());
        box.pop_front();
    }

    void all_gather(std::span<std::byte> all, std::span<const std::size_t> sizes) override {
        std::vector<std::span<std::byte>> parts;
        for (const std::size_t bytes : sizes) {
            parts.push_back(all.first(bytes));
            all = all.subspan(bytes);
        }
        for (int distance = 1; distance < size_; ++distance) {
            const int from = (rank_ + size_ - distance) % size_;
            exchange((rank_ + distance) % size_, parts[rank_], from, parts[from]);
        }
    }

private:
    struct Post {
        std::mutex mutex;
        std::condition_variable arrived;
        std::map<std::pair<int, int>, std::deque<std::vector<std::byte>>> boxes;  // by sender and receiver
    };

    ThreadRank(Post& post, int rank, int size) : post_(post), rank_(rank), size_(size) {}

    Post& post_;
    int rank_, size_;
};

}  // namespace chhs::test
