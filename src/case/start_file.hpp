// The file of `initial.file` as a field of phi on the grid.
#pragma once

#include "fields/fitted_field.hpp"
#include "model/mixture.hpp"

namespace chhs {

/// Everything here throws InputError with the rule alone, and without the name of the key.
class StartFile {
public:
    /// Values beyond this, when normalised, cannot be phi.
    static constexpr double largest_phi = 10;

    explicit StartFile(const Case& setup);

    [[nodiscard]] const StoredField& stored() const { return field_.stored(); }

    /// After `initial.range` and `initial.resample`, and before the noise.
    [[nodiscard]] LayerSource source() const;

    /// Goes through the whole file.
    [[nodiscard]] FieldSurvey survey() const;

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

    Initial initial_;
    Mixture mixture_;
    FittedField field_;
};

}  // namespace chhs
