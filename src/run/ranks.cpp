#include "run/ranks.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "kernels/cpu/binding.hpp"
#include "machine/hardware.hpp"
#include "run/console.hpp"

namespace chhs {
namespace {

/// An exception in a form that can be sent.
struct Failure {
    enum class Kind { none, input, numerics, other } kind = Kind::none;
    std::array<char, 2048> message{};

    [[nodiscard]] static Failure of(Kind kind, const std::exception& error) {
        Failure failure{.kind = kind};
        std::string_view(error.what()).copy(failure.message.data(), failure.message.size() - 1);
        return failure;
    }

    void raise() const {
        if (kind == Kind::input) throw InputError(message.data());
        if (kind == Kind::numerics) throw NumericalError(message.data());
        if (kind == Kind::other) throw std::runtime_error(message.data());
    }
};

Failure attempt(const std::function<void()>& work) {
    try {
        work();
        return {};
    } catch (const InputError& error) {
        return Failure::of(Failure::Kind::input, error);
    } catch (const NumericalError& error) {
        return Failure::of(Failure::Kind::numerics, error);
    } catch (const std::exception& error) {
        return Failure::of(Failure::Kind::other, error);
    }
}

/// The ranks that may run on any of this rank's cores, itself included. A launcher may bind each rank to its own
/// cores, several to one socket, or none to any.
int ranks_on_my_cores(Communicator& ranks) {
    struct Seat {
        std::array<char, 256> machine{};
        cpu_set_t cores{};
    } mine;
    ::gethostname(mine.machine.data(), mine.machine.size() - 1);
    ::sched_getaffinity(0, sizeof mine.cores, &mine.cores);
    const auto sharing = std::ranges::count_if(ranks.collect(mine), [&](Seat other) {
        CPU_AND(&other.cores, &other.cores, &mine.cores);
        return other.machine == mine.machine && CPU_COUNT(&other.cores) > 0;
    });
    return sharing > 0 ? static_cast<int>(sharing) : ranks.local_size();
}

}  // namespace

void on_every_rank(Communicator& ranks, const std::function<void()>& work) {
    if (ranks.size() == 1) return work();
    for (const Failure& failure : ranks.collect(attempt(work))) failure.raise();
}

void on_first_rank(Communicator& ranks, const std::function<void()>& work) {
    on_every_rank(ranks, [&] {
        if (ranks.rank() == 0) work();
    });
}

std::vector<int> share_of_gpus(const Communicator& ranks) {
    const std::vector<int> gpus = find_gpus().usable;
    if (gpus.empty()) return {};
    std::vector<int> share;
    for (std::size_t i = ranks.local_rank() % gpus.size(); i < gpus.size(); i += ranks.local_size()) {
        share.push_back(gpus[i]);
    }
    return share;
}

Execution place(const Execution& wanted, Communicator& ranks) {
    if (ranks.size() == 1) return resolve(wanted, warn);
    Execution placed;
    on_every_rank(ranks, [&] {
        placed = wanted.backend == BackendKind::cpu ? resolve(wanted) : resolve(wanted, warn, share_of_gpus(ranks));
    });
    const auto backends = ranks.collect(placed.backend);
    if (std::ranges::count(backends, placed.backend) != ranks.size()) {
        throw InputError(
            "some ranks have a usable GPU and some have none; start a rank for each GPU, or give --backend cpu");
    }
    const int sharing_cores = ranks_on_my_cores(ranks);
    if (sharing_cores > 1) cpu::unbind_thread();
    if (wanted.threads == 0) placed.threads = default_threads(sharing_cores, ranks.local_size());
    return placed;
}

}  // namespace chhs
