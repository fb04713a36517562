// Reductions (tallies) on the GPU: within each block, then over the blocks. There are no atomics, so the order of
// summation is fixed.
#pragma once

#include "kernels/cuda/context.cuh"

namespace chhs::cuda {

inline constexpr int warp = 32;
inline constexpr unsigned whole_warp = 0xffffffff;

/// The shared memory that store_block_tally() needs. `T` is a Tallied type.
template <class T, int Threads>
struct TallyStorage {
    double values[T::sums + T::maxima][Threads];
};

/// Every thread of the block calls it, once. Each value is then reduced by a single warp, since FP64 additions are
/// slow.
template <class T, int Threads>
__device__ void store_block_tally(const typename T::template Of<double>& mine, TallyStorage<T, Threads>& shared,
                                  Tally* result) {
    for_each_index<T::sums>([&](int i) { shared.values[i][threadIdx.x] = mine.sum[i]; });
    for_each_index<T::maxima>([&](int i) { shared.values[T::sums + i][threadIdx.x] = mine.max[i]; });
    __syncthreads();
    const int lane = threadIdx.x % warp;
    for (int i = threadIdx.x / warp; i < T::sums + T::maxima; i += Threads / warp) {
        const auto join = [&](double a, double b) { return i < T::sums ? a + b : larger(a, b); };
        double total = shared.values[i][lane];
        for (int other = lane + warp; other < Threads; other += warp) total = join(total, shared.values[i][other]);
        for (int step = warp / 2; step > 0; step /= 2) total = join(total, __shfl_down_sync(whole_warp, total, step));
        if (lane == 0) (i < T::sums ? result->sum[i] : result->max[i - T::sums]) = total;
    }
}

/// Once the stopping rule has a verdict, the cycles that are still queued return at once. `rule` may be null.
__device__ inline bool is_cancelled(const StoppingRule* rule) {
    return rule != nullptr && rule->verdict() != Verdict::go_on;
}

inline constexpr int finishing_threads = 128;

template <class T>
__global__ void add_block_tallies(const Tally* block_tallies, int blocks, Tallies* tallies, StoppingRule* rule) {
    __shared__ TallyStorage<T, finishing_threads> shared;
    if (is_cancelled(rule)) return;
    typename T::template Of<double> mine;
    for (int block = threadIdx.x; block < blocks; block += finishing_threads) mine.add(block_tallies[block]);
    store_block_tally(mine, shared, &(*tallies)[T::slot]);
    if constexpr (T::slot == Slot::smooth) {
        __syncthreads();
        if (rule != nullptr && threadIdx.x == 0) rule->judge(*tallies);
    }
}

/// Reduces the blocks' partial results from the last launch, and applies the stopping rule to the total.
template <class T>
void finish_tally(const Context& context, const Tally* block_tallies, int blocks, StoppingRule* rule = nullptr) {
    launch(context, add_block_tallies<T>, 1, finishing_threads, block_tallies, blocks, context.tallies(), rule);
}

}  // namespace chhs::cuda
