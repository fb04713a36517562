// Launches the work on a refined grid.
#pragma once

#include "kernels/cuda/context.cuh"

namespace chhs::cuda {

void apply_on_blocks(const Context& context, const Operator& op, const BlockLayout& layout);
void apply_on_blocks(const Context& context, const BlockTask& task, const BlockLayout& layout, Cells cells);

}  // namespace chhs::cuda
