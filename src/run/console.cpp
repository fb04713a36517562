#include "run/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <stdexcept>

namespace chhs {
namespace {

void put(std::FILE* stream, std::string_view text) {
    std::fwrite(text.data(), 1, text.size(), stream);
    std::fflush(stream);
}

void show(std::FILE* stream, std::string_view text) {
    static std::mutex mutex;
    static bool status_shown = false;
    const std::lock_guard lock(mutex);
    if (status_shown) put(stdout, "\r\x1b[K");
    put(stream, text);
    status_shown = !text.ends_with('\n');
}

}  // namespace

void say(std::string_view line) { show(stdout, fmt::format("{}\n", line)); }

void require_all_said() {
    if (std::ferror(stdout) != 0) throw std::runtime_error("cannot write to standard output");
}

void warn(std::string_view message) { show(stderr, fmt::format("warning: {}\n", message)); }

void show_error(std::string_view message) { show(stderr, fmt::format("error: {}\n", message)); }

int terminal_width() {
    // Open MPI gives its processes a terminal even when its own output goes to a file.
    if (std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr) return 0;
    if (const char* kind = std::getenv("TERM"); kind != nullptr && std::string_view(kind) == "dumb") return 0;
    winsize size{};
    if (::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0) return 0;
    return size.ws_col > 0 ? size.ws_col : 80;
}

void show_status(std::string_view line) { show(stdout, line); }

std::string readable_duration(double seconds) {
    if (seconds < 9.95) return fmt::format("{:.1f} s", seconds);
    const auto split = [](double small_units, double per_large, const char* large, const char* small) {
        const double whole = std::round(small_units);
        return fmt::format("{:.0f} {} {:02.0f} {}", std::floor(whole / per_large), large, std::fmod(whole, per_large),
                           small);
    };
    if (seconds < 59.5) return fmt::format("{:.0f} s", seconds);
    if (seconds < 3600) return split(seconds, 60, "min", "s");
    if (seconds < 48 * 3600) return split(seconds / 60, 60, "h", "min");
    return split(seconds / 3600, 24, "d", "h");
}

}  // namespace chhs
