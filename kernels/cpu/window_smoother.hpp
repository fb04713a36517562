// Multigrid passes on the CPU: a band of layers and a Window for each thread.
#pragma once

#include "kernels/backend.hpp"

namespace chhs::cpu {

/// A pass that tallies writes to `tally`.
template <class Real>
std::unique_ptr<Smoother> make_window_smoother(const std::vector<Level<Real>>& levels, int threads, Tally& tally);

}  // namespace chhs::cpu
