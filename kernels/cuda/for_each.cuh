// The kernel for elementwise work, with no stencil and no reduction.
#pragma once

#include "kernels/cuda/context.cuh"

namespace chhs::cuda {

inline constexpr int for_each_threads = 128;

template <class Work>
__global__ void __launch_bounds__(for_each_threads) run_each(Work work, Index count) {
    const Index stride = Index{gridDim.x} * for_each_threads;
    for (Index i = Index{blockIdx.x} * for_each_threads + threadIdx.x; i < count; i += stride) work(i);
}

/// Queues `work(i)` for i in [0, count).
template <class Work>
void for_each(const Context& context, Index count, const Work& work) {
    launch(context, run_each<Work>, blocks_for(count, for_each_threads), for_each_threads, work, count);
}

/// The size of a piece of scratch, rounded up so that the next piece suits cuFFT and cuSPARSE.
inline std::size_t aligned(std::size_t bytes) { return (bytes + 255) / 256 * 256; }

}  // namespace chhs::cuda
