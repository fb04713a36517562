// The blocks are cut into batches of about equal work. The batches are fixed and their partial sums are added in order,
// so a reduction does not depend on which thread took which batch.
#include "kernels/cpu/block_runner.hpp"

#include <vector>

#include "kernels/cpu/lanes.hpp"
#include "kernels/cpu/pack_tally.hpp"
#include "kernels/cpu/threads.hpp"

namespace chhs::cpu {
namespace {

/// Whole groups of one level.
struct Batch {
    int level, first, end;
    Tally tally{};
};

std::vector<Batch> batches_of(const BlockLayout& layout, Cells cells) {
    std::vector<Batch> batches;
    for (int level = layout.floor; level <= (cells >= Cells::all ? layout.side_bits : layout.floor); ++level) {
        const int size = layout.side_bits - level < 2 ? 1024 : 4096;  // in small blocks every cell is on an edge
        const int blocks = std::max(size >> layout.cell_bits(level), group_blocks), end = layout.first_block[level + 1];
        for (int first = layout.first_block[level]; first < end; first += blocks) {
            batches.push_back({level, first, std::min(first + blocks, end)});
        }
    }
    return batches;
}

template <class Width>
struct LanesFor {
    using Type = Lanes<Pack<Width>::size>;
};

template <>
struct LanesFor<void> {
    using Type = OneLane;
};

/// Runs a task on the blocks from `block` on, as many as there are lanes.
template <class Lanes, int Dims, class Task, class Sums>
CHHS_INLINE void run_blocks(const Task& task, const BlockLayout& layout, int block, int level, Cells cells,
                            Sums& sums) {
    using InnerSite = BlockSite<Lanes, Dims, Reach::own_block>;
    using EdgeSite = BlockSite<Lanes, Dims, Task::reach>;
    const int side = 1 << (layout.side_bits - level);
    const int stride = cells == Cells::families && level == layout.floor ? 2 : 1;
    const bool one_colour = cells < Cells::all;
    const auto is_inner = [&](int index) { return index > 0 && index + stride < side; };
    for (int layer = 0; layer < side; layer += stride) {
        for (int row = 0; row < (Dims == 3 ? side : 1); row += stride) {
            const bool inner_row = Task::reach != Reach::own_block && is_inner(layer) && (Dims == 2 || is_inner(row));
            const int step = one_colour ? 2 : stride;
            for (int x = one_colour ? (layer + row + static_cast<int>(cells)) % 2 : 0; x < side; x += step) {
                for (; inner_row && is_inner(x); x += step)
                    task(InnerSite(layout, block, level, {x, layer, row}), sums);
                if (x < side) task(EdgeSite(layout, block, level, {x, layer, row}), sums);
            }
        }
    }
}

/// The task and the layout are copies, so that the compiler knows that no store changes them.
template <class Task, int Dims>
__attribute__((flatten)) void run_batch(const void* any_task, const BlockLayout& shared, Cells cells, Batch& batch) {
    using Lanes = typename LanesFor<typename Task::Width>::Type;
    using Totals = typename Task::Totals;
    const Task task = *static_cast<const Task*>(any_task);
    const BlockLayout layout = shared;
    const int* places = layout.places(x_axis);
    typename Totals::template Of<Pack<double>> total;
    for (int block = batch.first; block < batch.end; block += Lanes::count) {
        if (places[block] == BlockLayout::none) continue;
        typename Totals::template Of<Pack<double>> sums;
        run_blocks<Lanes, Dims>(task, layout, block, batch.level, cells, sums);
        if constexpr (Totals::slot != Slot::none) {
            FirstLanes real(total, std::count_if(places + block, places + block + Lanes::count,
                                                 [](int place) { return place != BlockLayout::none; }));
            for_each_index<Totals::sums>([&](int i) { real.add(i, double(1 << batch.level * Dims) * sums.sum[i]); });
            for_each_index<Totals::maxima>([&](int i) { real.raise(i, sums.max[i]); });
        }
    }
    batch.tally = total_of(total);
}

struct Loop {
    void (*run)(const void*, const BlockLayout&, Cells, Batch&);
    const void* task;
    Slot slot;

    template <class Task>
    Loop(const Task& which, int dims)
        : run(dims == 2 ? run_batch<Task, 2> : run_batch<Task, 3>), task(&which), slot(Task::Totals::slot) {}
};

void run(const Loop& loop, const BlockLayout& layout, Cells cells, int threads, Tallies& tallies) {
    std::vector<Batch> batches = batches_of(layout, cells);
    parallel_for(std::clamp<int>(batches.size() / 2, 1, threads), std::ssize(batches),
                 [&](int, Index first, Index end) {
                     for (Index i = first; i < end; ++i) loop.run(loop.task, layout, cells, batches[i]);
                 });
    if (loop.slot == Slot::none) return;
    tallies[loop.slot] = {};
    for (const Batch& batch : batches) tallies[loop.slot].add(batch.tally);
}

}  // namespace

void apply_on_blocks(const Operator& op, const BlockLayout& layout, int threads, Tallies& tallies) {
    with_task_of(op, [&](const auto& task) { run({task, layout.dims}, layout, Cells::all, threads, tallies); });
}

void apply_on_blocks(const BlockTask& task, const BlockLayout& layout, Cells cells, int threads, Tallies& tallies) {
    std::visit([&](const auto& which) { run({which, layout.dims}, layout, cells, threads, tallies); }, task);
}

}  // namespace chhs::cpu
