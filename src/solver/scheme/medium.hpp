// The fields of a case that never change: the permeability, the walls' wetting, and the sources of a driven flow.
#pragma once

#include <vector>

#include "solver/mesh/domain.hpp"

namespace chhs {

class Medium {
public:
    /// Throws what the sources throw. On a refined grid, the fields have no values until refill(). Collective.
    Medium(const Domain& domain, const Case& setup, const CellSources& sources);
    Medium(const Medium&) = delete;

    /// How many fields of one double a cell it keeps.
    static int field_count(const Case& setup);

    /// The case, with the mean of a permeability that varies as its value.
    [[nodiscard]] const Case& setup() const { return setup_; }

    /// With its fields.
    [[nodiscard]] const Fluid& fluid() const { return fluid_; }

    [[nodiscard]] double most_permeable() const { return most_permeable_; }  ///< over the mean
    [[nodiscard]] double contrast() const { return contrast_; }  ///< of the highest permeability to the lowest
    [[nodiscard]] double strongest_wetting() const { return strongest_wetting_; }
    [[nodiscard]] double strongest_injection() const { return strongest_injection_; }

    /// Lets a refined grid move the fields.
    void for_each_field(const std::function<void(double*&)>& visit);

    /// Sets them in the blocks whose level differs from that `before`, or in all if there was none.
    void refill(const Levels& before);

private:
    /// A quantity on the finest grid. `single` may be empty.
    struct Given {
        LayerSource layers;
        CellValue single;
    };

    /// A field holds `scale` times the mean of what is given in each cell, or over that mean.
    struct Kept {
        const double** known_as;
        Given given;
        double scale = 1;
        bool inverse = false;
        double* field = nullptr;

        [[nodiscard]] double of(double mean) const { return scale * (inverse ? 1 / mean : mean); }
    };

    void keep(Kept kept);
    void keep_permeability(const Given& given);
    void keep_wetting();
    void keep_sources(const CellSources& sources);

    const Domain& domain_;
    Case setup_;
    Fluid fluid_;
    std::vector<Kept> kept_;
    double most_permeable_ = 1, contrast_ = 1, strongest_wetting_ = 0, strongest_injection_ = 0;
};

}  // namespace chhs
