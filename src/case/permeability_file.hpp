// The file of `model.permeability.file` as a field on the grid.
#pragma once

#include "fields/fitted_field.hpp"

namespace chhs {

/// Everything here throws InputError with the rule alone, and without the name of the key.
class PermeabilityFile {
public:
    explicit PermeabilityFile(const Case& setup);

    [[nodiscard]] const StoredField& stored() const { return field_.stored(); }

    /// After `model.permeability.resample`. It refuses a value that is not above 0.
    [[nodiscard]] LayerSource source() const;

    /// Goes through the whole file.
    [[nodiscard]] FieldSurvey survey() const;

private:
    [[nodiscard]] LayerSource on_own_cells() const;

    Grid grid_;
    FittedField field_;
};

}  // namespace chhs
