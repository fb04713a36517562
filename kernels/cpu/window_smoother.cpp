#include "kernels/cpu/window_smoother.hpp"

#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/cpu/memory.hpp"
#include "kernels/cpu/threads.hpp"
#include "kernels/cpu/window.hpp"
#include "kernels/equations/choice.hpp"

namespace chhs::cpu {
namespace {

template <class Equations>
class WindowSmoother final : public Smoother {
    using Real = typename Equations::Real;

public:
    WindowSmoother(std::vector<Level<Real>> levels, int threads, Tally& tally)
        : levels_(std::move(levels)), threads_(threads), tally_(tally), layer_tallies_(levels_[0].mesh.owned.count()) {
        Index size = 0;
        int most_threads = 1;
        for (const Level<Real>& level : levels_) {
            size = std::max(size, Window<Equations>::size_for(level));
            most_threads = std::max(most_threads, threads_for(level.mesh));
        }
        for (int thread = 0; thread < most_threads; ++thread) windows_.push_back(make_array<Real>(size));
    }

    void run(std::span<const Pass> passes) override {
        for (const Pass& pass : passes) run(pass);
    }

private:
    /// A thinner band would spend most of its time repeating its neighbours' work.
    [[nodiscard]] int threads_for(const Mesh& mesh) const {
        constexpr int thinnest_band = 8;
        return std::clamp(mesh.owned.count() / thinnest_band, 1, threads_worth_using(threads_, mesh.owned_cells()));
    }

    void run(const Pass& pass) {
        const Level<Real>& level = levels_[pass.level];
        const Level<Real>& coarse = levels_[std::min<std::size_t>(pass.level + 1, levels_.size() - 1)];
        const LayerRange owned = level.mesh.owned;
        // Bands are made of pairs of layers, so that each coarse layer has one writer.
        share_out(threads_for(level.mesh), (owned.count() + 1) / 2, [&](int thread, int first, int end) {
            const LayerRange band{owned.first + 2 * first, std::min(owned.first + 2 * end, owned.end)};
            const auto tallies = pass.tallies ? std::span(layer_tallies_).subspan(2 * first) : std::span<Tally>();
            Window<Equations>(level, coarse, pass, windows_[thread].get()).run(band, tallies);
        });
        if (!pass.tallies) return;
        tally_ = {};
        for (const Tally& layer : layer_tallies_) tally_.add(layer);
    }

    std::vector<Level<Real>> levels_;
    int threads_;
    Tally& tally_;
    std::vector<Tally> layer_tallies_;
    std::vector<Array<Real>> windows_;
};

}  // namespace

template <class Real>
std::unique_ptr<Smoother> make_window_smoother(const std::vector<Level<Real>>& levels, int threads, Tally& tally) {
    return with_equations_of(levels[0],
                             [&]<class Equations>(std::type_identity<Equations>) -> std::unique_ptr<Smoother> {
                                 return std::make_unique<WindowSmoother<Equations>>(levels, threads, tally);
                             });
}

template std::unique_ptr<Smoother> make_window_smoother(const std::vector<Level<float>>&, int, Tally&);
template std::unique_ptr<Smoother> make_window_smoother(const std::vector<Level<double>>&, int, Tally&);

}  // namespace chhs::cpu
