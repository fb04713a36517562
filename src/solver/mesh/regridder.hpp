// Keeps the fine cells of a refined grid on the interfaces. What it does follows from the present state and grid alone,
// so a resumed run has the grids of an unbroken one.
#pragma once

#include "solver/mesh/planner.hpp"
#include "solver/scheme/medium.hpp"
#include "solver/scheme/stepper.hpp"

namespace chhs {

class Regridder {
public:
    Regridder(const Domain& domain, Medium& medium, Stepper& stepper, const CellSources& sources);

    /// Makes the grid for a start field, and fills the present phi with that.
    void start(const LayerSource& phi);

    /// Takes a saved grid, and leaves the states to be filled. Throws InputError if it is not a valid one.
    void restore(std::span<const double> levels);

    struct Look {
        bool changed = false;
        bool unresolved = false;  ///< the middle of an interface was in a wide cell
    };

    /// Looks at the present phi, and changes the grid if it should. Throws OutOfMemory.
    Look follow();

    [[nodiscard]] bool resolves_medium() const { return planner_.resolves_medium(); }

    /// Says what the grid last asked for would need.
    [[noreturn]] void refuse_memory() const;

private:
    [[nodiscard]] std::vector<int> marks() const;
    void change_to(Levels levels, bool first);

    const Domain& domain_;
    RefinedMesh& mesh_;
    Medium& medium_;
    Stepper& stepper_;
    Planner planner_;
    Index wanted_cells_ = 0;
};

}  // namespace chhs
