// A pass on a large level is one kernel, with a block for each tile. Consecutive passes on small levels share one
// kernel of one block. Each list of passes is captured as a graph when it is first seen, and replayed from then on.
#include "kernels/cuda/tile_smoother.cuh"

#include "kernels/cuda/graph.cuh"
#include "kernels/cuda/reduce.cuh"
#include "kernels/cuda/tile.cuh"
#include "kernels/equations/choice.hpp"

namespace chhs::cuda {
namespace {

/// Up to this many tiles, one block takes less time than a launch.
constexpr Index most_tiles_of_small_level = 2;

struct PassList {
    static constexpr int capacity = 64;

    Pass passes[capacity];
    int count = 0;
};

template <class Equations, class Real = typename Equations::Real>
__global__ void __launch_bounds__(Tile<Equations>::Shape::threads, 1)
    smooth_tiles(const __grid_constant__ Level<Real> level, const __grid_constant__ Level<Real> coarse,
                 const __grid_constant__ Pass pass, Tally* block_tallies) {
    using Shape = typename Tile<Equations>::Shape;
    __shared__ typename Tile<Equations>::Storage shared;
    Tally tally;
    for (Index tile = blockIdx.x; tile < Shape::tile_count(level, pass); tile += gridDim.x) {
        Tile<Equations>(level, coarse, pass, tile, shared).run(tally);
    }
    if (pass.tallies) store_block_tally<typename Equations::Sums, Shape::threads>(tally, block_tallies + blockIdx.x);
}

template <class Equations, class Real = typename Equations::Real>
__global__ void __launch_bounds__(Tile<Equations>::Shape::threads, 1)
    smooth_small_levels(const Level<Real>* levels, const __grid_constant__ PassList list) {
    __shared__ typename Tile<Equations>::Storage shared;
    Tally unused;
    for (int i = 0; i < list.count; ++i) {
        const Pass& pass = list.passes[i];
        for (Index tile = 0; tile < Tile<Equations>::Shape::tile_count(levels[pass.level], pass); ++tile) {
            Tile<Equations>(levels[pass.level], levels[pass.level + 1], pass, tile, shared).run(unused);
        }
    }
}

template <class Equations>
class TileSmoother final : public Smoother {
    using Real = typename Equations::Real;

public:
    TileSmoother(Context& context, std::vector<Level<Real>> levels) : context_(context), levels_(std::move(levels)) {
        levels_.emplace_back();  // so that every level has a next one to pass along
        device_levels_ = context.upload(levels_);
    }

    void run(std::span<const Pass> passes) override {
        auto recorded = std::find_if(graphs_.begin(), graphs_.end(), [&](const Recorded& known) {
            return std::equal(passes.begin(), passes.end(), known.passes.begin(), known.passes.end());
        });
        if (recorded == graphs_.end()) {
            Graph graph = capture(context_, [&] { queue(passes); });
            recorded = graphs_.insert(graphs_.end(), {{passes.begin(), passes.end()}, std::move(graph)});
        }
        if (!recorded->graph) return queue(passes);
        check(cudaGraphLaunch(recorded->graph.get(), context_.stream()), "replaying a cycle");
    }

private:
    using Shape = typename Tile<Equations>::Shape;

    struct Recorded {
        std::vector<Pass> passes;
        Graph graph;
    };

    void queue(std::span<const Pass> passes) const {
        PassList small;
        const auto flush = [&] {
            if (small.count > 0)
                launch(context_, smooth_small_levels<Equations>, 1, Shape::threads, device_levels_, small);
            small.count = 0;
        };
        for (const Pass& pass : passes) {
            const Index tiles = Shape::tile_count(levels_[pass.level], pass);
            if (tiles <= most_tiles_of_small_level && !pass.tallies) {
                small.passes[small.count++] = pass;
                if (small.count == PassList::capacity) flush();
                continue;
            }
            flush();
            const int blocks = blocks_for(tiles, 1);
            launch(context_, smooth_tiles<Equations>, blocks, Shape::threads, levels_[pass.level],
                   levels_[pass.level + 1], pass, context_.block_tallies());
            if (pass.tallies) finish_tally<typename Equations::Sums>(context_, blocks);
        }
        flush();
    }

    const Context& context_;
    std::vector<Level<Real>> levels_;
    const Level<Real>* device_levels_;
    std::vector<Recorded> graphs_;
};

}  // namespace

template <class Real>
std::unique_ptr<Smoother> make_tile_smoother(Context& context, std::vector<Level<Real>> levels) {
    return with_equations_of(levels[0], [&](auto equations) -> std::unique_ptr<Smoother> {
        return std::make_unique<TileSmoother<typename decltype(equations)::type>>(context, levels);
    });
}

template std::unique_ptr<Smoother> make_tile_smoother(Context&, std::vector<Level<float>>);
template std::unique_ptr<Smoother> make_tile_smoother(Context&, std::vector<Level<double>>);

}  // namespace chhs::cuda
