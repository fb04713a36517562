#include "run/stop_signal.hpp"

#include <atomic>

namespace chhs {
namespace {

std::atomic<int> received{0};
static_assert(std::atomic<int>::is_always_lock_free, "a signal handler may not take a lock");

void note(int signal) {
    int none = 0;
    received.compare_exchange_strong(none, signal);
}

}  // namespace

StopSignals::StopSignals() {
    for (std::size_t i = 0; i < handled.size(); ++i) {
        sigaction(handled[i], nullptr, &previous_[i]);
        if (handled[i] == SIGHUP && previous_[i].sa_handler == SIG_IGN) continue;  // as under nohup
        struct sigaction action {};
        action.sa_handler = handled[i] == SIGPIPE || handled[i] == SIGXFSZ ? SIG_IGN : note;
        action.sa_flags = SA_RESTART;
        sigaction(handled[i], &action, nullptr);
    }
}

StopSignals::~StopSignals() {
    for (std::size_t i = 0; i < handled.size(); ++i) sigaction(handled[i], &previous_[i], nullptr);
}

int stop_signal() { return received; }

}  // namespace chhs
