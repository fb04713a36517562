// The point and the comma in the numbers of a table. Either may be the decimal mark, and either may group thousands.
// Most numbers show which is meant. An ambiguous one, such as "1,250", is decided by the rest of the table.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace chhs {

/// A lone point or comma is the decimal mark, unless it is `thousands_mark` and stands before three digits.
std::optional<double> parse_entry(std::string_view entry, char thousands_mark = 0);

/// Collects how the numbers of one table use the two marks.
class NumberMarks {
public:
    /// `entry` must be a number. `place` is called only if it is ambiguous.
    void add(std::string_view entry, const std::function<std::string()>& place);

    struct Reading {
        char thousands_mark = 0;  ///< of the ambiguous numbers; 0 if their mark is the decimal mark
        std::string doubt{};      ///< a warning, if the table itself did not decide that
    };

    /// Where the table leaves it open, the mark is the decimal mark. Throws InputError if that is implausible.
    /// `separator` stands between the numbers.
    [[nodiscard]] Reading reading(char separator, double largest_value) const;

private:
    struct Uses {
        bool decimal = false, grouping = false;
        bool ends_in_zero = false;  ///< some ambiguous number does, as "1,250"
        std::string doubt{};        ///< about the first number in which it may be either
    };

    std::array<Uses, 2> uses_;  ///< of the point and the comma
    bool has_integers_ = false;
    double largest_if_grouped_ = 0;
};

}  // namespace chhs
