// Comparisons that follow one another in a formula, which muParser would take from the left, as C does.
#pragma once

#include <string>
#include <string_view>

namespace chhs {

/// Writes each range, such as "a < x <= b", as "a < x && x <= b". Any other formula stays as it is. Throws
/// InputError for comparisons in a row that make no range, such as "a < x > b".
std::string with_ranges_spelt_out(std::string_view formula);

}  // namespace chhs
