// The transforms and tridiagonal solves of the direct pressure solver on the CPU.
#pragma once

#include "kernels/backend.hpp"

namespace chhs::cpu {

std::unique_ptr<LineSolver> make_fftw_line_solver(const Mesh& mesh, std::vector<double> decay, int threads);

}  // namespace chhs::cpu
