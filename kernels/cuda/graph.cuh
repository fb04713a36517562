// Work that is queued once and replayed, to save the cost of its launches.
#pragma once

#include <functional>

#include "kernels/cuda/context.cuh"

namespace chhs::cuda {

using Graph = Owner<cudaGraphExec_t, cudaGraphExecDestroy>;

/// What `queue` puts in the context's stream, none of which runs. Null if the driver, or a tool attached to it, cannot
/// capture that: the caller then queues the work itself, and so meets any error that was not the capture's.
Graph capture(const Context& context, const std::function<void()>& queue);

}  // namespace chhs::cuda
