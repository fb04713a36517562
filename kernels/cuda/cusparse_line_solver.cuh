// The transforms and tridiagonal solves of the direct pressure solver on the GPU.
#pragma once

#include "kernels/cuda/context.cuh"

namespace chhs::cuda {

std::unique_ptr<LineSolver> make_cusparse_line_solver(Context& context, const Mesh& mesh,
                                                      const std::vector<ModeLine>& mode_lines);

}  // namespace chhs::cuda
