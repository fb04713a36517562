// The formula of `initial.phi`.
#pragma once

#include <array>
#include <memory>

#include "chhs/case.hpp"

namespace mu {
class Parser;
}

namespace chhs {

class Formula {
public:
    using Point = std::array<double, 3>;

    /// Throws InputError, with the rule alone, unless `initial.phi` is one expression in the coordinates of the
    /// grid, pi and epsilon.
    explicit Formula(const Case& setup);
    Formula(const Formula&) = delete;  // the parser points at `point_`
    ~Formula();

    [[nodiscard]] double at(const Point& point);

private:
    Point point_{};
    std::unique_ptr<mu::Parser> parser_;
};

/// Throws as the constructor of Formula does.
void check_formula(const Case& setup);

}  // namespace chhs
