#include "fields/number_marks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "chhs/errors.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

constexpr std::string_view point_and_comma = ".,";

/// Whether this is a whole number such as "1,250" or "-12,500,000".
bool is_grouped(std::string_view whole, char mark) {
    if (whole.starts_with('-') || whole.starts_with('+')) whole.remove_prefix(1);
    if (whole.size() < 5 || whole.size() % 4 == 0 || whole[0] == '0') return false;
    for (std::size_t at = 0; at < whole.size(); ++at) {
        const bool is_digit = whole[at] >= '0' && whole[at] <= '9';
        if ((whole.size() - at) % 4 == 0 ? whole[at] != mark : !is_digit) return false;
    }
    return true;
}

/// The marks of one number; 0 for none. `doubtful` is a mark that may be either.
struct EntryMarks {
    char decimal = 0, grouping = 0, doubtful = 0;

    explicit EntryMarks(std::string_view entry) {
        const auto first = entry.find_first_of(point_and_comma), last = entry.find_last_of(point_and_comma);
        if (first == std::string_view::npos) return;
        if (is_grouped(entry, entry[first])) {
            (first == last ? doubtful : grouping) = entry[first];
            return;
        }
        decimal = entry[last];
        if (entry[first] != decimal && is_grouped(entry.substr(0, last), entry[first])) grouping = entry[first];
    }
};

}  // namespace

std::optional<double> parse_entry(std::string_view entry, char thousands_mark) {
    const EntryMarks marks(entry);
    const char grouping = marks.doubtful != 0 && marks.doubtful == thousands_mark ? thousands_mark : marks.grouping;
    std::string spelling(entry);
    if (grouping != 0) std::erase(spelling, grouping);
    std::ranges::replace(spelling, ',', '.');
    return parse_number(spelling);
}

void NumberMarks::add(std::string_view entry, const std::function<std::string()>& place) {
    const EntryMarks marks(entry);
    const auto uses_of = [&](char mark) -> Uses& { return uses_.at(point_and_comma.find(mark)); };
    if (marks.decimal != 0) uses_of(marks.decimal).decimal = true;
    if (marks.grouping != 0) uses_of(marks.grouping).grouping = true;
    if (marks.doubtful == 0) {
        has_integers_ = has_integers_ || marks.decimal == 0;
        return;
    }
    if (entry.ends_with('0')) uses_of(marks.doubtful).ends_in_zero = true;
    const double grouped = parse_entry(entry, marks.doubtful).value_or(0);
    largest_if_grouped_ = std::max(largest_if_grouped_, std::abs(grouped));
    if (std::string& doubt = uses_of(marks.doubtful).doubt; doubt.empty()) {
        doubt = fmt::format("{}: \"{}\" may be {} or {}", place(), entry, grouped, grouped / 1000);
    }
}

NumberMarks::Reading NumberMarks::reading(char separator, double largest_value) const {
    constexpr std::string_view remedy =
        "save the table without a thousands separator, and with more or fewer than three decimals";
    Reading found;
    for (std::size_t index = 0; index < uses_.size(); ++index) {
        const Uses &own = uses_[index], &other = uses_[1 - index];
        const char mark = point_and_comma[index];
        if (own.doubt.empty()) continue;
        if (own.grouping && !own.decimal && !other.grouping) {
            found.thousands_mark = mark;
            continue;
        }
        if (!own.grouping && (own.decimal || other.grouping || largest_if_grouped_ > largest_value)) continue;
        // A format that writes 125 without decimals would write 1.25 without a last zero.
        const bool looks_grouped = has_integers_ && own.ends_in_zero;
        // Semicolons are the custom where the comma is the decimal mark.
        if (own.grouping || other.decimal || !other.doubt.empty() ||
            (looks_grouped && mark == ',' && separator != ';')) {
            throw InputError(fmt::format("{}; {}", own.doubt, remedy));
        }
        if (mark == '.' && separator == ',' && !looks_grouped) continue;  // the comma has another job
        found.doubt = fmt::format("{}, and is read as the latter; to settle it, {}", own.doubt, remedy);
    }
    return found;
}

}  // namespace chhs
