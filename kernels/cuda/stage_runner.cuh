// The kernel that applies a stage on the GPU.
#pragma once

#include "kernels/cuda/context.cuh"

namespace chhs::cuda {

void apply_stage(const Context& context, const Stage& stage, const Mesh& mesh, Layers layers);

}  // namespace chhs::cuda
