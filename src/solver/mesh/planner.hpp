// Chooses the level of each block of a refined grid.
#pragma once

#include "kernels/free_energy.hpp"
#include "solver/mesh/block_map.hpp"

namespace chhs {

class Planner {
public:
    /// Goes through the region, the permeability, the wells and the drain, and throws what their sources throw.
    Planner(const Case& setup, const CellSources& sources);

    struct Start {
        Levels levels;              ///< a little finer than they need be
        std::vector<double> means;  ///< of each block; empty if the levels did not depend on the field
    };

    [[nodiscard]] Start survey_start(const LayerSource& phi) const;

    /// The grid for the Mark of each block.
    [[nodiscard]] Levels levels_for(const std::vector<int>& marks) const;

    /// Whether an interface comes near a wide cell, or too many fine cells are no longer needed.
    [[nodiscard]] bool should_change(const Levels& present, const std::vector<int>& marks) const;

    /// Whether a grid keeps the rules that the kernels count on.
    [[nodiscard]] bool is_valid(const Levels& levels) const;

    /// False if a fixed grid has cells that are too wide for the permeability or a source.
    [[nodiscard]] bool resolves_medium() const { return resolves_medium_; }

    [[nodiscard]] const Blocks& blocks() const { return blocks_; }

private:
    [[nodiscard]] Levels ceilings_around(const std::vector<int>& marks, int margin) const;

    Blocks blocks_;
    bool follows_;
    bool resolves_medium_ = true;
    double bulk_spread_;  // a block whose phi spreads less has no steep face
    FreeEnergy free_energy_;
    Levels ceilings_;  // the highest level that each block may ever have
};

}  // namespace chhs
