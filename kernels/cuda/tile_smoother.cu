// A pass on a large level is one kernel, with a block for each tile. A whole solve of the small levels is one kernel of
// one block. Each list of passes is captured as a graph when it is first seen, and replayed from then on.
#include "kernels/cuda/tile_smoother.cuh"

#include <climits>
#include <cstring>
#include <stdexcept>

#include "kernels/cuda/column_tile.cuh"
#include "kernels/cuda/cuda_backend.hpp"
#include "kernels/cuda/graph.cuh"
#include "kernels/cuda/plane_tile.cuh"
#include "kernels/cuda/small_levels.cuh"
#include "kernels/equations/choice.hpp"

namespace chhs::cuda {
namespace {

__global__ void set_rule(StoppingRule* to, StoppingRule rule) { *to = rule; }

template <class Equations>
class TileSmoother final : public Smoother {
    using Real = typename Equations::Real;
    using Small = SmallLevels<Equations>;

public:
    TileSmoother(Context& context, std::vector<Level<Real>> levels)
        : context_(context), levels_(std::move(levels)), rule_(context.upload(std::vector<StoppingRule>(1))) {
        if (levels_[0].terms.layer_size > INT_MAX / 2)
            throw std::runtime_error("a layer of this grid is too large for a GPU");
        levels_.emplace_back();  // so that every level has a next one to pass along
        std::vector<typename Small::Placed> placed(levels_.size());
        Index cells = 0;
        for (first_small_ = static_cast<int>(levels_.size()) - 1; first_small_ > 1; --first_small_) {
            const Level<Real>& level = levels_[first_small_ - 1];
            placed[first_small_ - 1] = {level, static_cast<int>(cells)};
            cells += level.mesh.owned_cells();
            if (level.mesh.ghosts > 0 || cells > Small::capacity ||
                level.pairs() * level.mesh.stored_lines() > Small::threads)
                break;
        }
        small_levels_ = context.upload(placed);
        for (int sweeps = 0; sweeps <= traits(Equations::dims).sweeps_per_pass; ++sweeps) {
            const Pass pass{.sweeps = static_cast<std::int8_t>(sweeps), .tallies = true};
            with_tile(pass, [&](auto /*tile*/, const auto& /*view*/, auto tiling) {
                most_tiles_ = std::max(most_tiles_, tiling.count);
            });
        }
        tile_tallies_ = reinterpret_cast<Tally*>(context.allocate(most_tiles_ * sizeof(Tally)));
    }

    TileSmoother(const TileSmoother&) = delete;

    ~TileSmoother() override {
        context_.discard(rule_);
        context_.discard(small_levels_);
        context_.discard(tile_tallies_);
        for (const Recorded& list : recorded_) context_.discard(list.on_device);
    }

    void run(std::span<const Pass> passes) override { replay(passes, nullptr); }

    void run_judged(std::span<const Pass> cycles, StoppingRule& rule) override {
        launch(context_, set_rule, 1, 1, rule_, rule);
        while (!cycles.empty()) {
            const std::size_t count = std::ranges::find(cycles, true, &Pass::tallies) - cycles.begin() + 1;
            replay(cycles.first(count), rule_);
            cycles = cycles.subspan(count);
        }
        context_.on_host(std::as_bytes(std::span(rule_, 1)), {},
                         [&](auto sent, auto /*received*/) { std::memcpy(&rule, sent.data(), sizeof rule); });
    }

private:
    struct Recorded {
        std::vector<Pass> passes;
        StoppingRule* rule;
        const Pass* on_device;
        Graph graph;
    };

    void replay(std::span<const Pass> passes, StoppingRule* rule) {
        auto known = std::find_if(recorded_.begin(), recorded_.end(), [&](const Recorded& other) {
            return other.rule == rule && std::ranges::equal(passes, other.passes);
        });
        if (known == recorded_.end()) {
            const std::vector<Pass> list(passes.begin(), passes.end());
            known = recorded_.insert(recorded_.end(), {list, rule, context_.upload(list), nullptr});
            known->graph = capture(context_, [&] { queue(*known); });
        }
        if (!known->graph) return queue(*known);
        check(cudaGraphLaunch(known->graph.get(), context_.stream()), "replaying a cycle");
    }

    void queue(const Recorded& list) const {
        const std::span passes(list.passes);
        for (std::size_t next = 0; next < passes.size();) {
            const std::span solve = small_solve_at(passes.subspan(next));
            if (solve.empty()) {
                queue_tiles(passes[next++], list.rule);
                continue;
            }
            launch(context_, solve_small_levels<Equations>, 1, Small::threads, small_levels_, list.on_device + next,
                   static_cast<int>(solve.size()), std::ranges::max(solve, {}, &Pass::level).level + 1, list.rule);
            next += solve.size();
        }
    }

    /// The leading passes, if they form a whole solve of a small level; otherwise an empty span.
    [[nodiscard]] std::span<const Pass> small_solve_at(std::span<const Pass> passes) const {
        const Pass& first = passes.front();
        if (first.level < first_small_ || first.source != Pass::zero || first.coarse != Pass::zero) return {};
        const std::span solve(passes.begin(),
                              std::ranges::find_if(passes, [&](const Pass& pass) { return pass.level < first.level; }));
        return solve.back().level == first.level && !solve.back().restricts ? solve : solve.first(0);
    }

    /// Calls `use(the type of the tile, view, tiling)`.
    template <class Use>
    void with_tile(const Pass& pass, const Use& use) const {
        const auto with = [&]<class Tile>(std::type_identity<Tile> tile) {
            const typename Tile::View view(levels_[pass.level], levels_[pass.level + 1], pass);
            use(tile, view, typename Tile::Tiling(view));
        };
        const auto on = [&]<bool Finest>(std::bool_constant<Finest>) {
            if constexpr (Equations::dims == 3) {
                with(std::type_identity<ColumnTile<Equations, Finest>>{});
            } else if (const Mesh& mesh = levels_[pass.level].mesh;
                       mesh.has_seam(x_axis) || mesh.has_seam(layer_axis)) {
                with(std::type_identity<PlaneTile<Equations, Finest, false>>{});
            } else {
                with(std::type_identity<PlaneTile<Equations, Finest, sizeof(Real) == 4>>{});
            }
        };
        levels_[pass.level].finest ? on(std::true_type{}) : on(std::false_type{});
    }

    void queue_tiles(const Pass& pass, StoppingRule* rule) const {
        with_tile(pass, [&](auto tile, const auto& view, auto tiling) {
            using Tile = typename decltype(tile)::type;
            launch(context_, smooth_tiles<Tile>, tiling.count, Tile::threads, view, tiling, rule, tile_tallies_);
            if (pass.tallies) finish_tally<typename Equations::Totals>(context_, tile_tallies_, tiling.count, rule);
        });
    }

    Context& context_;
    std::vector<Level<Real>> levels_;
    StoppingRule* rule_;
    int first_small_;
    const typename Small::Placed* small_levels_;
    int most_tiles_ = 0;
    Tally* tile_tallies_;
    std::vector<Recorded> recorded_;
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
