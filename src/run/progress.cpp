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

double Pace::seconds_left(double wall, double time) {
    if (time > newer_.time && wall - newer_.wall > std::max(2.0, (wall - start_) / 10)) {
        older_ = newer_;
        newer_ = {wall, time};
    }
    return (end_time_ - time) * (wall - older_.wall) / (time - older_.time);
}

Progress::Progress(double share_done) : on_terminal_(terminal_width() > 0), share_shown_(share_done) {}

void Progress::show(double share_done, double seconds_left, const std::function<std::string()>& details) {
    const double silence = silence_.seconds();
    const bool new_tenth = std::floor(10 * share_done) > std::floor(10 * share_shown_);
    if (on_terminal_ ? silence < redraw_seconds : !new_tenth && silence < longest_silence_in_log) return;
    share_shown_ = share_done;
    silence_.restart();
    const std::string text = fmt::format("{:3.0f}%  {}  {:>11} left", std::floor(100 * share_done), details(),
                                         std::isfinite(seconds_left) ? readable_duration(seconds_left) : "?");
    if (on_terminal_) {
        show_status(with_bar(share_done, text, terminal_width()));
    } else {
        say(text);
    }
}

}  // namespace chhs
