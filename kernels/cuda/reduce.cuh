// Tallies on the GPU: first over each block, then over the blocks. There are no atomics, so the order is fixed.
#pragma once

#include <cub/block/block_reduce.cuh>

#include "kernels/cuda/context.cuh"

namespace chhs::cuda {

/// Every thread of the block calls it, once. `T` is a Tallied type.
template <class T, int Threads>
__device__ void store_block_tally(const Tally& mine, Tally* result) {
    using Reduce = cub::BlockReduce<Tally, Threads>;
    __shared__ typename Reduce::TempStorage storage;
    const Tally total = Reduce(storage).Reduce(mine, [](Tally sum, const Tally& more) {
        sum.add<T::sums, T::maxima>(more);
        return sum;
    });
    if (threadIdx.x == 0) *result = total;
}

inline constexpr int finishing_threads = 128;

template <class T>
__global__ void add_block_tallies(const Tally* block_tallies, int blocks, Tallies* tallies) {
    Tally mine;
    for (int block = threadIdx.x; block < blocks; block += finishing_threads) {
        mine.add<T::sums, T::maxima>(block_tallies[block]);
    }
    store_block_tally<T, finishing_threads>(mine, &tallies->slots[static_cast<int>(T::slot)]);
}

/// Adds up what the blocks of the last launch left in Context::block_tallies().
template <class T>
void finish_tally(const Context& context, int blocks) {
    launch(context, add_block_tallies<T>, 1, finishing_threads, context.block_tallies(), blocks, context.tallies());
}

}  // namespace chhs::cuda
