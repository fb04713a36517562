// How wide the permeability and the sources of a driven flow allow cells to be.
//
// A field f that changes by df from one finest cell to the next varies over a length of scale / |df| finest cells. No
// cell that holds either of the two may be wider than a quarter of that length. The test is made on every face of the
// finest grid, so it does not matter where the edges of wide cells and blocks lie.
#pragma once

#include "solver/mesh/block_map.hpp"

namespace chhs {

struct MediumLimits {
    Levels ceilings;         ///< the highest level that each block may have
    std::vector<int> marks;  ///< the Mark of each block, for the cells that must be finest
};

/// Goes through the sources, and throws what they throw.
MediumLimits medium_limits(const Blocks& blocks, const Flow& flow, const CellSources& sources);

}  // namespace chhs
