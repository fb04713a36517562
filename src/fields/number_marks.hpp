// The point and the comma in the numbers of a table. Either may be the decimal mark, and either may group thousands.
// Most numbers show which is meant. For one such as "1,250", only the rest of the table can.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace chhs {

/// A lone point or comma is the decimal mark, unless it is `thousands_mark` and stands before three digits.
std::optional<double> parse_entry(std::string_view entry, char thousands_mark = 0);

/// What the numbers of one table show.
class NumberMarks {
public:
    /// `entry` must be a number. `place` is asked only for a doubtful one.
    void add(std::string_view entry, const std::function<std::string()>& place);

    /// The mark that groups thousands in the doubtful numbers, or 0. Throws InputError if the table leaves it open.
    /// Semicolons between the numbers are the custom where the comma is the decimal mark.
    [[nodiscard]] char thousands_mark(bool has_semicolons, double largest_value) const;

private:
    struct Uses {
        bool decimal = false, grouping = false;
        std::string doubt{};  ///< about the first number in which it may be either
    };

    std::array<Uses, 2> uses_;  ///< of the point and the comma
    bool has_integers_ = false;
    double largest_if_grouped_ = 0;
};

}  // namespace chhs
