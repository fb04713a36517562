// The fields of a case that never change: the permeability, the walls' wetting, and the sources of a driven flow.
#pragma once

#include "solver/domain.hpp"

namespace chhs {

class Medium {
public:
    /// Throws what the sources throw. Collective.
    Medium(const Domain& domain, const Case& setup, const CellSources& sources);

    /// How many fields of one double a cell it keeps.
    static int field_count(const Case& setup);

    /// The case, with the mean of a permeability that varies as its value.
    [[nodiscard]] const Case& setup() const { return setup_; }

    /// With its fields.
    [[nodiscard]] const Fluid& fluid() const { return fluid_; }

    [[nodiscard]] double most_permeable() const { return most_permeable_; }  ///< over the mean
    [[nodiscard]] double contrast() const { return contrast_; }  ///< of the highest permeability to the lowest
    [[nodiscard]] double strongest_wetting() const { return strongest_wetting_; }

private:
    const double* read_permeability(const Domain& domain, const LayerSource& source);
    const double* make_wetting(const Domain& domain);

    Case setup_;
    Fluid fluid_;
    double most_permeable_ = 1, contrast_ = 1, strongest_wetting_ = 0;
};

}  // namespace chhs
