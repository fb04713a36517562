// Handles the signals with which a user, a closed terminal or a scheduler ends a process. Each run of the process then
// saves a checkpoint and stops.
#pragma once

#include <array>
#include <csignal>

namespace chhs {

/// While one exists, the stop signals are recorded and no longer end the process. SIGPIPE and SIGXFSZ do not end it
/// either: the write that caused them fails instead.
class StopSignals {
public:
    StopSignals();
    StopSignals(const StopSignals&) = delete;
    StopSignals& operator=(const StopSignals&) = delete;
    ~StopSignals();

private:
    static constexpr std::array handled{SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU, SIGPIPE, SIGXFSZ};
    std::array<struct sigaction, handled.size()> previous_{};
};

/// The first stop signal that this process has received, or 0.
int stop_signal();

}  // namespace chhs
