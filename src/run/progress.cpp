#include "run/progress.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "run/console.hpp"

namespace chhs {
namespace {

constexpr double redraw_seconds = 0.1;
constexpr double longest_silence_in_log = 60;

/// The bar takes the room that the text leaves. A line that wrapped could not be drawn over.
std::string with_bar(double fraction, const std::string& text, int columns) {
    const int width = std::min(40, columns - static_cast<int>(text.size()) - 4);
    if (width < 5) return text.substr(0, std::max(0, columns - 1));
    const int filled = static_cast<int>(fraction * width);
    return fmt::format("[{}{}] {}", std::string(filled, '#'), std::string(width - filled, '.'), text);
}

}  // namespace

Progress::Progress(double start_time, double end_time)
    : end_time_(end_time), on_terminal_(terminal_width() > 0), shown_{0, start_time}, older_(shown_), newer_(shown_) {}

/// From the pace of the recent past, since adaptive steps grow by orders of magnitude as a run goes on.
double Progress::seconds_left(Mark now) {
    if (now.wall - newer_.wall > std::max(2.0, now.wall / 10)) {
        older_ = newer_;
        newer_ = now;
    }
    return (end_time_ - now.time) * (now.wall - older_.wall) / (now.time - older_.time);
}

void Progress::update(const Diagnostics& now) {
    const Mark mark{clock_.seconds(), now.time};
    const double left = seconds_left(mark), silence = mark.wall - shown_.wall, fraction = now.time / end_time_;
    const bool new_tenth = std::floor(10 * fraction) > std::floor(10 * shown_.time / end_time_);
    if (on_terminal_ ? silence < redraw_seconds : !new_tenth && silence < longest_silence_in_log) return;
    shown_ = mark;
    const std::string text =
        fmt::format("{:3.0f}%  t = {:<9.5g} step {:<7} {:>2} cycles  {:>11} left", std::floor(100 * fraction), now.time,
                    now.step, now.cycles, readable_duration(left));
    if (on_terminal_) {
        show_status(with_bar(fraction, text, terminal_width()));
    } else {
        say(text);
    }
}

}  // namespace chhs
