// The fields of a case that never change: the permeability, the walls' wetting, and the sources of a driven flow.
#pragma once

#include "solver/mesh/domain.hpp"

namespace chhs {

class Medium {
public:
    static void declare(FieldStore& store, const Case& setup);

    /// Defines the fields. Throws what the sources throw. Collective.
    Medium(const Domain& domain, const Case& setup, const CellSources& sources);
    Medium(const Medium&) = delete;

    /// The case, with the mean of a permeability that varies as its value.
    [[nodiscard]] const Case& setup() const { return setup_; }

    /// It points to the fields, so it is valid until the grid changes.
    [[nodiscard]] Fluid fluid() const;

    [[nodiscard]] double most_permeable() const { return most_permeable_; }  ///< over the mean
    [[nodiscard]] double contrast() const { return contrast_; }  ///< of the highest permeability to the lowest
    [[nodiscard]] double strongest_wetting() const { return strongest_wetting_; }

    /// The highest rate of a well or of the inflow. It reads the whole grid. Collective.
    [[nodiscard]] double strongest_injection() const;

private:
    void define_permeability(const CellSources& sources);
    void define_wetting();
    void define_sources(const CellSources& sources);

    const Domain& domain_;
    Case setup_;
    CellField<double> inverse_permeability_, wetting_, injected_, growth_, drain_;
    LayerSource injection_;  // the values of `injected_`
    double most_permeable_ = 1, contrast_ = 1, strongest_wetting_ = 0;
};

}  // namespace chhs
