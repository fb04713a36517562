// Distributes the work on a refined grid among the threads.
#pragma once

#include "kernels/blocks/task.hpp"

namespace chhs::cpu {

void apply_on_blocks(const Operator& op, const BlockLayout& layout, int threads, Tallies& tallies);
void apply_on_blocks(const BlockTask& task, const BlockLayout& layout, Cells cells, int threads, Tallies& tallies);

}  // namespace chhs::cpu
