// Keeps the fine cells of a refined grid on the interfaces. What it does follows from the present state and grid alone,
// so a resumed run has the grids of an unbroken one.
#pragma once

#include "solver/mesh/planner.hpp"
#include "solver/mesh/refined_domain.hpp"
#include "solver/scheme/medium.hpp"

namespace chhs {

class Regridder {
public:
    /// `phi` is the present one.
    Regridder(RefinedDomain& domain, const Medium& medium, CellField<double> phi, const CellSources& sources);

    /// Makes the grid for a start field, and fills the present phi with that.
    void start(const LayerSource& phi);

    /// Takes the saved level of each block, and leaves the states to be loaded. Throws InputError if they are not
    /// valid.
    void restore(const LayerSource& levels);

    struct Outcome {
        bool changed = false;
        bool unresolved = false;  ///< the middle of an interface was in a wide cell
    };

    /// Tags the cells of the present phi, and changes the grid if they call for it. Throws OutOfMemory.
    Outcome follow();

    [[nodiscard]] bool resolves_medium() const { return planner_.resolves_medium(); }

    /// Throws OutOfMemory, with what the grid that was last asked for would need.
    [[noreturn]] void refuse_memory() const;

private:
    [[nodiscard]] std::vector<int> marks() const;
    void change_to(Levels levels, bool have_values);

    RefinedDomain& domain_;
    const Medium& medium_;
    CellField<double> phi_;
    Planner planner_;
    double least_injection_;  // that tags a cell
    Index wanted_cells_ = 0;
};

}  // namespace chhs
