// The kernel that applies an operator on the GPU.
#pragma once

#include "kernels/cuda/context.cuh"

namespace chhs::cuda {

void apply_operator(const Context& context, const Operator& op, const Mesh& mesh, Layers layers);

}  // namespace chhs::cuda
