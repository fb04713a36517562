// Formulas: those in the coordinates, and constant ones such as "2 * pi" in the place of a number.
#pragma once

#include <array>
#include <memory>
#include <string>

#include "grid/geometry.hpp"

namespace mu {
class Parser;
}

namespace chhs {

class Formula {
public:
    using Point = std::array<double, 3>;

    /// Throws InputError, with the rule alone, unless `text` is one expression in the coordinates of the
    /// grid, pi and epsilon.
    Formula(const std::string& text, const Case& setup);
    Formula(const Formula&) = delete;  // the parser points at `point_`
    ~Formula();

    [[nodiscard]] double at(const Point& point);

private:
    Point point_{};
    std::unique_ptr<mu::Parser> parser_;
};

/// Throws as the constructor of Formula does.
void check_formula(const std::string& text, const Case& setup);

/// The formula at the centre of each cell.
CellValue formula_values(const std::string& text, const Case& setup);
LayerSource formula_source(const std::string& text, const Case& setup);

/// The value of a formula in numbers and pi. Throws InputError, with the rule alone, for any other text.
double evaluate_constant(const std::string& formula);

}  // namespace chhs
