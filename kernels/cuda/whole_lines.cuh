// The boundary conditions of the tridiagonal systems (src/solver/pressure/poisson.hpp), applied on the device for a
// single rank. With several ranks, the host does this between the two halves of the solve.
#pragma once

#include <cub/block/block_scan.cuh>

#include "kernels/cuda/stretches.cuh"

namespace chhs::cuda {

inline constexpr int closing_threads = 256;

struct Closure {
    Stretches lines;
    const ModeLine* mode_lines;
    bool periodic;
};

/// Solves -g'' = f - mean f by two prefix sums. Each thread of the block has a few layers.
__device__ inline void solve_constant_mode(const Stretches& lines, bool periodic) {
    using Scan = cub::BlockScan<double, closing_threads>;
    __shared__ Scan::TempStorage shared;
    const unsigned chunk = (lines.layers + closing_threads - 1) / closing_threads;
    const auto for_each_of_mine = [&](const auto& visit) {
        for (unsigned layer = threadIdx.x * chunk; layer < min((threadIdx.x + 1) * chunk, lines.layers); ++layer)
            visit(lines.constant(layer));
    };
    double before = 0, total = 0;  // of the values of the threads before this one, and of all
    const auto scan = [&] {
        double mine = 0;
        for_each_of_mine([&](double value) { mine += value; });
        Scan(shared).ExclusiveSum(mine, before, total);
        __syncthreads();
    };
    const auto remove_mean = [&] {
        scan();
        for_each_of_mine([mean = total / lines.layers](double& value) { value -= mean; });
    };

    remove_mean();
    scan();
    for_each_of_mine([&](double& value) { value = before += value; });  // g[j] - g[j + 1]
    if (periodic) remove_mean();
    scan();
    for_each_of_mine([&](double& value) { before += std::exchange(value, -before); });
    remove_mean();
}

/// The first block takes the constant mode, and the others the ends of the lines.
static __global__ void __launch_bounds__(closing_threads) close_whole_lines(Closure closure) {
    const auto& [lines, mode_lines, periodic] = closure;
    if (blockIdx.x == 0) return solve_constant_mode(lines, periodic);
    for (unsigned mode = (blockIdx.x - 1) * closing_threads + threadIdx.x; mode < lines.modes;
         mode += (gridDim.x - 1) * closing_threads) {
        const double bottom = lines.ends[mode], top = lines.ends[lines.modes + mode];
        lines.ends[mode] = mode_lines[mode].images_at(bottom, top, periodic);
        lines.ends[lines.modes + mode] = mode_lines[mode].images_at(top, bottom, periodic);
    }
}

}  // namespace chhs::cuda
