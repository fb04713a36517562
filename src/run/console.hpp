// What the user sees while chhs works. Any thread may call, and a closed or full stream never stops a run.
#pragma once

#include <string>
#include <string_view>

namespace chhs {

/// A line on standard output.
void say(std::string_view line);

/// Throws std::runtime_error if standard output has lost any of those lines, as on a full disk.
void require_all_said();

/// Lines on standard error, after "warning: " and "error: ".
void warn(std::string_view message);
void show_error(std::string_view message);

/// The columns of standard output, or 0 if it is not a terminal.
int terminal_width();

/// Draws over the terminal's last line, which the next message clears.
void show_status(std::string_view line);

/// Such as "3 h 05 min".
std::string readable_duration(double seconds);

}  // namespace chhs
