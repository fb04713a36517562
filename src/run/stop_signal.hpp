// The signals by which a person, a lost terminal or a scheduler ends a process ask each of its runs to save a
// checkpoint and stop.
#pragma once

#include <array>
#include <csignal>

namespace chhs {

/// While one exists, the stop signals are noted and no longer end the process. Nor do a closed pipe and a limit on
/// the size of files: they become errors of the write that meets them.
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
