// The first levels of a multigrid on a refined grid, which are refined grids too.
#pragma once

#include "solver/mesh/domain.hpp"

namespace chhs {

/// What Smoother::run() does for a pass on a uniform level.
template <class Real>
void run_on_blocks(const Domain& domain, const Level<Real>& level, const Level<Real>& coarse, const Pass& pass);

/// Sets the conductance of the level after number `index`.
template <class Real>
void coarsen_on_blocks(const Domain& domain, const Level<Real>& level, const Level<Real>& coarse, int index);

}  // namespace chhs
