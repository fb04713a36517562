// The file of `initial.file` as a field of phi on the grid.
#pragma once

#include "case/start_field.hpp"
#include "fields/field_file.hpp"

namespace chhs {

/// Everything here throws InputError with the rule alone, and without the name of the key.
class StartFile {
public:
    /// Curvature and steps take phi a little beyond 1. Ten times as far, the values must be of something else.
    static constexpr double largest_usual_phi = 1.3, largest_phi = 10;

    explicit StartFile(const Case& setup);

    /// After `initial.range` and `initial.resample`, and before the noise.
    [[nodiscard]] LayerSource source() const;

    /// Goes through the whole file.
    [[nodiscard]] StartSurvey survey() const;

private:
    struct Spread {
        double lowest, highest, mean;
    };

    void read_finite(Layers layers, std::span<double> values) const;
    [[nodiscard]] double to_phi(double value) const;
    [[nodiscard]] Spread measure() const;
    [[nodiscard]] bool is_far_from_phi(double value) const;
    [[noreturn]] void refuse_values(const Spread& spread) const;
    [[nodiscard]] std::string doubt_about_values(const Spread& spread) const;
    [[nodiscard]] std::string doubt_about_shape() const;

    Grid grid_;
    Initial initial_;
    StoredField stored_;
};

}  // namespace chhs
