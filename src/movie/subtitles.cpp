#include "movie/subtitles.hpp"

#include <fmt/format.h>

namespace chhs {
namespace {

std::string timestamp(std::size_t seconds) {
    return fmt::format("{}:{:02}:{:02}.00", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

/// A label is a number or a name of our own, so it holds nothing that ASS would take for a command.
std::string event(const Label& label, std::size_t first, std::size_t end) {
    const int keypad_place = 4 + static_cast<int>(label.anchor);
    return fmt::format("Dialogue: 0,{},{},Default,{{\\an{}\\pos({},{})}}{}\n", timestamp(first), timestamp(end),
                       keypad_place, label.x, label.y, label.text);
}

}  // namespace

std::string subtitles_of(const Plate& plate, const std::vector<double>& times) {
    std::string script = fmt::format(
        "[Script Info]\nScriptType: v4.00+\nPlayResX: {}\nPlayResY: {}\nWrapStyle: 2\n"
        "[V4+ Styles]\nFormat: Name, Fontname, Fontsize, PrimaryColour, Outline, Shadow, ScaleX, ScaleY\n"
        "Style: Default,sans-serif,{},&H00000000,0,0,100,100\n"
        "[Events]\nFormat: Layer, Start, End, Style, Text\n",
        plate.width, plate.height, plate.font * 7 / 6);  // an ASS font size is the line height
    for (const Label& label : plate.labels) script += event(label, 0, times.size());
    for (std::size_t frame = 0; frame < times.size(); ++frame)
        script += event(plate.clock(times[frame]), frame, frame + 1);
    return script;
}

}  // namespace chhs
