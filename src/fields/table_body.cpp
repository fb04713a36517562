#include "fields/table_body.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>

#include "chhs/errors.hpp"
#include "fields/file_axis.hpp"

namespace chhs {
namespace {

/// What a line that starts with the names of two axes stands above.
enum class Heading {
    other,
    points,  ///< "x, y, permeability"
    grid     ///< "y, x0, x1, x2"
};

Heading heading_of(const std::vector<std::string_view>& entries) {
    if (entries.size() < 3) return Heading::other;
    const auto first = axis_named(entries[0]).kind;
    if (first == FileAxis::Kind::unknown) return Heading::other;
    const auto second = axis_named(entries[1]).kind;
    if (second == FileAxis::Kind::unknown || second == first) return Heading::other;
    const auto is_like_second = [&](std::string_view name) { return axis_named(name).kind == second; };
    return std::all_of(entries.begin() + 2, entries.end(), is_like_second) ? Heading::grid : Heading::points;
}

/// What is kept of a line that may be a title, the column labels or a row.
struct Line {
    std::size_t width = 0;
    std::string first;            ///< entry
    std::vector<double> numbers;  ///< of all entries that are finite numbers
    std::size_t missing = 0;      ///< entries that stand for a number which is missing or not finite
    std::string fault;            ///< of the first entry that is no finite number
    Heading heading;

    explicit Line(const TableLines& lines)
        : width(lines.entries().size()), first(lines.entries().front()), heading(heading_of(lines.entries())) {
        for (std::size_t index = 0; index < width; ++index) {
            const auto number = parse_entry(lines.entries()[index]);
            if (number && std::isfinite(*number)) {
                numbers.push_back(*number);
                continue;
            }
            if (number || is_missing_value(lines.entries()[index])) ++missing;
            if (fault.empty()) fault = describe_bad_entry(lines, index);
        }
    }

    [[nodiscard]] bool looks_like_a_row() const { return 2 * (numbers.size() + missing) > width; }
    [[nodiscard]] bool starts_with_a_word() const {
        return !first.empty() && !parse_entry(first) && !is_missing_value(first);
    }
};

/// Labels that are indices or coordinates are evenly spaced.
bool are_evenly_spaced(std::span<const double> numbers) {
    if (numbers.size() < 2) return false;
    const double step = numbers[1] - numbers[0];
    const auto uneven = [&](double left, double right) {
        return !(std::abs(right - left - step) < 0.1 * std::abs(step));
    };
    return std::ranges::adjacent_find(numbers, uneven) == numbers.end();
}

bool start_with_labels(const Line& row, const Line& next) {
    if (row.starts_with_a_word() && next.starts_with_a_word()) return true;
    return (row.first == "0" && next.first == "1") || (row.first == "1" && next.first == "2");
}

/// Whether `top` labels the columns of the two rows below it, and shows that their first entries are labels too.
bool heads_labelled_rows(const Line& top, const Line& row, const Line& next) {
    const std::size_t width = std::max(row.width, next.width);  // a row ends early if its last cells are empty
    const bool has_values = row.width > 1 && 2 * (row.numbers.size() + row.missing) >= row.width;
    if (!has_values || row.first.empty() || top.missing > 0) return false;
    const bool named = top.numbers.empty();
    const bool numbered = top.numbers.size() == width - 1 && are_evenly_spaced(top.numbers);
    if (!named && !numbered) return false;

    if (top.width == width - 1) return start_with_labels(row, next);
    if (top.width != width) return false;
    if (top.first.empty() || top.heading == Heading::grid) return true;
    if (numbered && axis_named(top.first).kind != FileAxis::Kind::unknown) return true;
    // A word in the corner names the row labels, unless the line is a header above columns with no row labels.
    return top.starts_with_a_word() && start_with_labels(row, next) && (numbered || row.starts_with_a_word());
}

}  // namespace

TableBody find_body(TableLines lines) {
    TableBody body;
    std::map<std::size_t, std::string> spoilt_rows;  // the fault of the first of each width
    for (std::deque<Line> ahead;; ahead.pop_front(), ++body.lines_above) {
        while (ahead.size() < 3 && lines.next()) ahead.emplace_back(lines);
        if (ahead.empty()) {
            throw InputError(spoilt_rows.empty()
                                 ? "holds no row of numbers" + (body.remark.empty() ? "" : "; " + body.remark)
                                 : spoilt_rows.begin()->second);
        }
        if (ahead.size() == 3 && heads_labelled_rows(ahead[0], ahead[1], ahead[2])) {
            const Line& top = ahead[0];
            return {body.lines_above + 1, true, "the first row and column were taken for labels",
                    top.width == ahead[1].width ? top.first : "", top.numbers};
        }
        const Line& line = ahead.front();
        if (line.fault.empty()) {
            if (spoilt_rows.contains(line.width)) throw InputError(spoilt_rows.at(line.width));
            return body;
        }
        if (line.heading == Heading::points && ahead.size() > 1 && ahead[1].fault.empty() &&
            ahead[1].width == line.width) {
            throw InputError(
                "lists points with their coordinates, and not a grid; keep only the column of values, sorted with x "
                "varying fastest and the bottom first");
        }
        if (line.looks_like_a_row()) spoilt_rows.emplace(line.width, line.fault);
        body.remark = fmt::format("a line was taken for a title ({})", line.fault);
    }
}

bool are_counted(std::span<const double> numbers) {
    const auto skips = [](double left, double right) { return right != left + 1; };
    return numbers.size() >= 3 && (numbers[0] == 0 || numbers[0] == 1) &&
           std::ranges::adjacent_find(numbers, skips) == numbers.end();
}

std::string describe_bad_entry(const TableLines& lines, std::size_t index) {
    return fmt::format("{}: entry {} is \"{}\", not a finite number", lines.place(), index + 1,
                       shorten(lines.entries()[index]));
}

}  // namespace chhs
