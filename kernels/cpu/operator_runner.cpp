// The grid is cut into blocks of whole rows. The blocks are fixed and their partial sums are added in order, so a
// reduction does not depend on which thread took which block.
#include "kernels/cpu/operator_runner.hpp"

#include <algorithm>

#include "kernels/cpu/operator_loop.hpp"
#include "kernels/cpu/threads.hpp"

namespace chhs::cpu {
namespace {

template <class S, int Dims>
__attribute__((flatten)) Tally run_block(const Operator& op, const Mesh& mesh, Block block, std::byte* workspace) {
    return OperatorLoop<S, Dims>(*std::get_if<S>(&op), mesh).run(block, reinterpret_cast<Pack<double>*>(workspace));
}

struct Loop {
    Tally (*run)(const Operator&, const Mesh&, Block, std::byte*);
    Index workspace_bytes;
    Slot slot;
};

Loop loop_for(const Operator& op, const Mesh& mesh) {
    return std::visit(
        [&]<class S>(const S&) {
            return Loop{mesh.dims == 2 ? run_block<S, 2> : run_block<S, 3>,
                        OperatorLoop<S, 2>::workspace_for(mesh) * vector_bytes, S::Totals::slot};
        },
        op);
}

}  // namespace

void OperatorRunner::apply(const Operator& op, const Mesh& mesh, Layers layers, Tallies& tallies) {
    const Loop loop = loop_for(op, mesh);
    const int rows = mesh.cells[row_axis], across = (rows + Block::most_rows - 1) / Block::most_rows;
    block_tallies_.resize(Index{(layers.count() + Block::most_layers - 1) / Block::most_layers} * across);
    const int threads = threads_worth_using(static_cast<int>(workspaces_.size()), mesh.layer_cells() * layers.count());
    for (Workspace& workspace : workspaces_) {
        if (workspace.bytes >= loop.workspace_bytes) continue;
        workspace = {make_array<std::byte>(loop.workspace_bytes), loop.workspace_bytes};
    }

    parallel_for(threads, std::ssize(block_tallies_), [&](int thread, Index first, Index end) {
        for (Index i = first; i < end; ++i) {
            const int layer = layers.first + i / across * Block::most_layers, row = i % across * Block::most_rows;
            const Block block{
                {layer, std::min(layer + Block::most_layers, layers.end)}, row, std::min(row + Block::most_rows, rows)};
            block_tallies_[i] = loop.run(op, mesh, block, workspaces_[thread].memory.get());
        }
    });
    if (loop.slot == Slot::none) return;
    tallies[loop.slot] = {};
    for (const Tally& tally : block_tallies_) tallies[loop.slot].add(tally);
}

}  // namespace chhs::cpu
