// The [sweep] table: the combinations of its values, and their names.
#pragma once

#include <string>
#include <vector>

#include "case/setting.hpp"

namespace chhs {

/// Each axis is a setting whose value lists the values of its key. Without axes there is one, empty, combination.
class Sweep {
public:
    Sweep() = default;

    /// Seeds may be given as ranges, such as "1..8" or [1, "5..8"], which axes() lists one by one.
    /// Throws InputError for an axis that is no list or repeats a value, and for too many combinations.
    explicit Sweep(Settings axes);

    [[nodiscard]] const Settings& axes() const { return axes_; }
    [[nodiscard]] std::size_t size() const { return size_; }

    /// Which value each axis takes in a combination, the last axis varying fastest.
    [[nodiscard]] std::vector<std::size_t> positions(std::size_t index) const;

    /// Those values, as one setting for each axis.
    [[nodiscard]] Settings combination(std::size_t index) const;

    /// Such as "gamma=0.06_seed=2": unique, and safe as the name of a folder.
    [[nodiscard]] std::string name(std::size_t index) const;

private:
    Settings axes_;
    std::vector<std::vector<std::string>> labels_;  ///< by axis and position
    std::size_t size_ = 1;
};

/// Whether an axis is that of the seeds, and holds a range.
bool has_seed_range(const Setting& axis);

}  // namespace chhs
