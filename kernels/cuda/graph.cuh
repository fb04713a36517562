// CUDA graphs: work that is captured once and replayed, to save the launch overhead.
#pragma once

#include <functional>

#include "kernels/cuda/context.cuh"

namespace chhs::cuda {

using Graph = Owner<cudaGraphExec_t, cudaGraphExecDestroy>;

/// Captures the work that `queue` puts in the context's stream, without running it. Null if the driver, or an attached
/// tool, cannot capture it. The caller then queues the work directly, which also reveals any error in the work itself.
Graph capture(const Context& context, const std::function<void()>& queue);

}  // namespace chhs::cuda
