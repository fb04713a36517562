// A thread takes one slot at a time, so a launch serves all the blocks of all levels, and its loads are consecutive.
#include "kernels/cuda/block_runner.cuh"

#include "kernels/cuda/reduce.cuh"

namespace chhs::cuda {
namespace {

constexpr int threads = 128;

template <int Dims>
__device__ BlockSite<OneLane, Dims> site_of(const BlockLayout& layout, Colour colour, int item) {
    int level = layout.floor;
    if (colour == Colour::all) {
        while (item >= layout.first_slot[level + 1]) ++level;
    }
    const int row = (item - layout.first_slot[level]) / group_blocks;
    const int bits = layout.cell_bits(level) - (colour == Colour::all ? 0 : 1);
    const int position = (row & ((1 << bits) - 1)) + (colour == Colour::black ? 1 << bits : 0);
    return {layout, layout.first_block[level] + (row >> bits) * group_blocks + item % group_blocks, level,
            cell_in_block(Dims, layout.side_bits - level, position)};
}

/// Passes a cell's sums on, times its volume.
template <class Sums>
struct Weighted {
    Sums& sums;
    double volume;

    __device__ void add(int which, double value) { sums.add(which, volume * value); }
    __device__ void raise(int which, double value) { sums.raise(which, value); }
};

template <class Task, int Dims>
__global__ void __launch_bounds__(threads, blocks_to_fill(threads))
    run_task(const __grid_constant__ Task task, const __grid_constant__ BlockLayout layout, Colour colour, int items,
             Tally* block_tallies) {
    using Totals = typename Task::Totals;
    typename Totals::template Of<double> sums;
    for (int item = blockIdx.x * threads + threadIdx.x; item < items; item += gridDim.x * threads) {
        const auto site = site_of<Dims>(layout, colour, item);
        Weighted<decltype(sums)> weighted{sums, double(1 << site.level * Dims)};
        if (layout.places(x_axis)[site.block] != BlockLayout::none) task(site, weighted);
    }
    if constexpr (Totals::slot != Slot::none) {
        __shared__ TallyStorage<Totals, threads> shared;
        store_block_tally(sums, shared, block_tallies + blockIdx.x);
    }
}

template <class Task>
void run(const Context& context, const Task& task, const BlockLayout& layout, Colour colour) {
    const int items = colour == Colour::all ? layout.slots() : layout.first_slot[layout.floor + 1] / 2;
    const int blocks = blocks_for(items, threads);
    launch(context, layout.dims == 2 ? run_task<Task, 2> : run_task<Task, 3>, blocks, threads, task, layout, colour,
           items, context.block_tallies());
    if constexpr (Task::Totals::slot != Slot::none)
        finish_tally<typename Task::Totals>(context, context.block_tallies(), blocks);
}

}  // namespace

void apply_on_blocks(const Context& context, const Stage& stage, const BlockLayout& layout) {
    with_task_of(stage, [&](const auto& task) { run(context, task, layout, Colour::all); });
}

void apply_on_blocks(const Context& context, const BlockTask& task, const BlockLayout& layout, Colour colour) {
    std::visit([&](const auto& which) { run(context, which, layout, colour); }, task);
}

}  // namespace chhs::cuda
