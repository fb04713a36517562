#include "kernels/cpu/window_smoother.hpp"

#include "kernels/cpu/memory.hpp"
#include "kernels/cpu/row_work.hpp"
#include "kernels/cpu/threads.hpp"
#include "kernels/cpu/wavefront.hpp"
#include "kernels/equations/choice.hpp"

namespace chhs::cpu {
namespace {

template <class Equations>
class WindowSmoother final : public Smoother {
    using Real = typename Equations::Real;

public:
    WindowSmoother(std::vector<Level<Real>> levels, int threads, Tally& tally)
        : levels_(std::move(levels)), threads_(threads), tally_(tally), layer_tallies_(levels_[0].mesh.owned.count()) {
        Index seam_layer = 0;
        const int most_rows = levels_[0].mesh.cells[row_axis];
        for (const Level<Real>& level : levels_) {
            if (level.mesh.has_seam(layer_axis)) seam_layer = std::max(seam_layer, level.corrections[0].layer_size);
        }
        const Index row = levels_[0].corrections[0].row_size,
                    coarse_terms = row / Equations::parts * Equations::terms * most_rows;
        for (int thread = 0; thread < threads; ++thread) {
            Real* start =
                memory_.emplace_back(make_array<Real>(coarse_terms + row + 2 * traits.sweeps_per_pass * seam_layer))
                    .get();
            std::fill_n(start, coarse_terms, Real{0});
            scratch_.push_back({start, start + coarse_terms, start + coarse_terms + row});
        }
    }

    void run(std::span<const Pass> passes) override {
        for (const Pass& pass : passes) levels_[pass.level].finest ? run<true>(pass) : run<false>(pass);
    }

private:
    template <bool Finest>
    void run(const Pass& pass) {
        const Level<Real>& level = levels_[pass.level];
        const Level<Real>& coarse = levels_[std::min<std::size_t>(pass.level + 1, levels_.size() - 1)];
        const int values = level.terms.components + Equations::dims + Equations::parts;
        const Wavefront wavefront(level.mesh, pass, values * sizeof(Real));
        const bool loads = pass.source != pass.target || pass.coarse != Pass::zero;

        const auto work_on = [&](const PerWave& layers, int thread) {
            const RowWork<Equations, Finest> work(level, coarse, pass, scratch_[thread], wavefront.lead());
            wavefront.run(layers, [&](int wave, Layers now, RowRange rows) {
                if (wave == 0) return loads ? work.load(now, rows) : void();
                if (wave < wavefront.last_wave()) return work.relax(wave, now, rows, layers[wave].first);
                if (pass.restricts) work.restrict_rows(now, rows);
                if constexpr (Finest) {
                    for (int layer = now.first; pass.tallies && layer < now.end; ++layer) {
                        layer_tallies_[level.mesh.home(layer) - level.mesh.owned.first].add(work.tally(layer, rows));
                    }
                }
            });
        };
        const int bands =
            std::min(uncrowded(threads_worth_using(threads_, level.mesh.owned_cells())), wavefront.most_bands());
        parallel_for(bands, bands, [&](int thread, int first, int end) {
            for (int band = first; band < end; ++band) work_on(wavefront.band(band, bands), thread);
        });
        parallel_for(bands, wavefront.cuts(bands), [&](int thread, int first, int end) {
            for (int cut = first; cut < end; ++cut) work_on(wavefront.wedge(cut, bands), thread);
        });

        if (!pass.tallies) return;
        tally_ = {};
        for (Tally& layer : layer_tallies_) tally_.add(std::exchange(layer, {}));
    }

    std::vector<Level<Real>> levels_;
    int threads_;
    Tally& tally_;
    std::vector<Tally> layer_tallies_;
    std::vector<Array<Real>> memory_;
    std::vector<RowScratch<Real>> scratch_;  // for each thread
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
