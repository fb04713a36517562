// A thread takes one slot at a time, so one launch covers all the blocks of all levels, and its loads are coalesced.
#include "kernels/cuda/block_runner.cuh"

#include "kernels/cuda/reduce.cuh"

namespace chhs::cuda {
namespace {

constexpr int threads = 128;

/// For families, the items are the slots of the next level.
struct Items {
    Cells cells;
    std::array<int, most_side_bits + 2> first;  ///< of each level

    Items(const BlockLayout& layout, Cells which) : cells(which), first(layout.first_slot) {
        const int finest = first[layout.floor + 1];
        const int taken = cells == Cells::all ? finest : finest >> (cells == Cells::families ? layout.dims : 1);
        for (std::size_t level = layout.floor + 1; level < first.size(); ++level)
            first[level] = taken + (cells >= Cells::all ? first[level] - finest : 0);
    }
};

template <int Dims>
__device__ BlockSite<OneLane, Dims> site_of(const BlockLayout& layout, const Items& items, int item) {
    int level = layout.floor;
    while (item >= items.first[level + 1]) ++level;
    const int split = items.cells == Cells::families && level == layout.floor ? 1 : 0;
    const int row = (item - items.first[level]) / group_blocks;
    const int bits = layout.cell_bits(level + split) - (items.cells < Cells::all ? 1 : 0);
    const int position = (row & ((1 << bits) - 1)) + (items.cells == Cells::black ? 1 << bits : 0);
    PerAxis<int> at = cell_in_block(Dims, layout.side_bits - level - split, position);
    for_each_index<Dims>([&](int axis) { at[axis] <<= split; });
    return {layout, layout.first_block[level] + (row >> bits) * group_blocks + item % group_blocks, level, at};
}

/// Weights a cell's contributions to the sums by its volume.
template <class Sums>
struct Weighted {
    Sums& sums;
    double volume;

    __device__ void add(int which, double value) { sums.add(which, volume * value); }
    __device__ void raise(int which, double value) { sums.raise(which, value); }
};

/// The assembly takes about 110 registers here, so the launch bounds cannot be tighter.
template <class Task, int Dims>
__global__ void __launch_bounds__(threads, 2)
    run_task(const __grid_constant__ Task task, const __grid_constant__ BlockLayout layout,
             const __grid_constant__ Items items, Tally* block_tallies) {
    using Totals = typename Task::Totals;
    typename Totals::template Of<double> sums;
    for (int item = blockIdx.x * threads + threadIdx.x; item < items.first.back(); item += gridDim.x * threads) {
        const auto site = site_of<Dims>(layout, items, item);
        Weighted<decltype(sums)> weighted{sums, double(1 << site.level * Dims)};
        if (layout.places(x_axis)[site.block] != BlockLayout::none) task(site, weighted);
    }
    if constexpr (Totals::slot != Slot::none) {
        __shared__ TallyStorage<Totals, threads> shared;
        store_block_tally(sums, shared, block_tallies + blockIdx.x);
    }
}

template <class Task>
void run(const Context& context, const Task& task, const BlockLayout& layout, Cells cells) {
    const Items items(layout, cells);
    const int blocks = blocks_for(items.first.back(), threads);
    launch(context, layout.dims == 2 ? run_task<Task, 2> : run_task<Task, 3>, blocks, threads, task, layout, items,
           context.block_tallies());
    if constexpr (Task::Totals::slot != Slot::none)
        finish_tally<typename Task::Totals>(context, context.block_tallies(), blocks);
}

}  // namespace

void apply_on_blocks(const Context& context, const Operator& op, const BlockLayout& layout) {
    with_task_of(op, [&](const auto& task) { run(context, task, layout, Cells::all); });
}

void apply_on_blocks(const Context& context, const BlockTask& task, const BlockLayout& layout, Cells cells) {
    std::visit([&](const auto& which) { run(context, which, layout, cells); }, task);
}

}  // namespace chhs::cuda
