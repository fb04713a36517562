// Multigrid passes on the CPU: each thread runs the wavefront of kernels/cpu/wavefront.hpp on a band of layers.
#pragma once

#include "kernels/backend.hpp"

namespace chhs::cpu {

/// A pass with a reduction writes its result to `tally`.
template <class Real>
std::unique_ptr<Smoother> make_window_smoother(const std::vector<Level<Real>>& levels, int threads, Tally& tally);

}  // namespace chhs::cpu
