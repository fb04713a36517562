// Multigrid passes on the GPU.
#pragma once

#include "kernels/cuda/context.cuh"

namespace chhs::cuda {

template <class Real>
std::unique_ptr<Smoother> make_tile_smoother(Context& context, std::vector<Level<Real>> levels);

}  // namespace chhs::cuda
