// The state and the outer residuals are double. The cycles find a correction in `Real`, which is folded into the
// state at the end, and sooner if it runs out of digits.
#include "solver/multigrid.hpp"

#include <cmath>
#include <limits>

#include "solver/convergence.hpp"
#include "solver/hierarchy.hpp"

namespace chhs {
namespace {

template <class Real>
class MultigridIn final : public Multigrid {
public:
    MultigridIn(const Domain& domain, double epsilon, double tolerance)
        : domain_(domain),
          tolerance_(tolerance),
          hierarchy_(domain.mesh(), domain.spacing(), epsilon, domain.slabs(), domain.ranks().rank(),
                     domain.traits().sweeps_per_pass),
          cycle_(domain.traits().sweeps_per_pass) {}

    [[nodiscard]] std::size_t scratch_bytes() const override { return hierarchy_.bytes(); }

    void use_scratch(std::byte* scratch) override {
        hierarchy_.place(scratch);
        smoother_ = domain_.backend().make_smoother(hierarchy_.levels());
    }

    SolveReport solve(const PhaseSystem& system, const SolveRecipe& recipe) override {
        const int depth = hierarchy_.depth_for(system.largest_conductance, 3 * system.largest_phi * system.largest_phi);
        Convergence convergence(tolerance_, std::numeric_limits<Real>::epsilon(), recipe.patience);
        Verdict verdict = Verdict::reassemble;
        int cycles = 0;
        while (verdict == Verdict::reassemble) {
            assemble(system);
            if (cycles == 0) coarsen_conductance(depth);
            cycle_.restart(recipe.cycle, depth);
            Tallies tallies;
            do {
                run(cycle_.next());
                ++cycles;
                tallies = domain_.tallies();
                verdict = convergence.judge(sizes(tallies));
            } while (verdict == Verdict::go_on);
            fold(system, tallies);
        }
        return {verdict == Verdict::converged, cycles, convergence.error()};
    }

private:
    [[nodiscard]] const Level<Real>& level(int index) const { return hierarchy_.levels()[index]; }

    void assemble(const PhaseSystem& system) {
        domain_.backend().begin(Activity::assemble);
        domain_.apply(Assemble<Real>{{}, system.fluid, system.known, system.phi, system.mu, level(0)});
        share(0, level(0).conductance);
        share(0, level(0).terms);
        domain_.backend().begin(Activity::multigrid);
    }

    void coarsen_conductance(int depth) {
        for (int index = 1; index < depth; ++index) {
            const std::vector<LayerRange>& slabs = hierarchy_.slabs(index);
            domain_.backend().apply(CoarsenConductance<Real>{{}, level(index - 1), level(index)}, level(index).mesh,
                                    slabs[slabs.size() > 1 ? domain_.ranks().rank() : 0]);
            share(index, level(index).conductance);
        }
    }

    /// The back end gets the passes in the longest runs that need no message.
    void run(std::span<const Pass> passes) {
        std::size_t first = 0;
        for (std::size_t i = 0; i < passes.size(); ++i) {
            const Pass& pass = passes[i];
            const bool divided = level(pass.level).mesh.ghosts > 0;
            if (!divided && i + 1 < passes.size() && level(passes[i + 1].level).mesh.ghosts == 0) continue;
            smoother_->run(passes.subspan(first, i + 1 - first));
            first = i + 1;
            if (!divided) continue;
            share(pass.level, level(pass.level).corrections[pass.target]);
            if (pass.restricts) share(pass.level + 1, level(pass.level + 1).terms);
        }
    }

    void share(int index, const SplitArray<Real>& array) const {
        const Mesh& mesh = level(index).mesh;
        domain_.share(reinterpret_cast<std::byte*>(array.data), array.line_size() * mesh.cells[row_axis] * sizeof(Real),
                      mesh, hierarchy_.slabs(index));
    }

    [[nodiscard]] CycleSizes sizes(const Tallies& tallies) const {
        const auto rms = [&](double sum) { return std::sqrt(sum / domain_.cell_count()); };
        const double correction = rms(tallies[Slot::smooth].sum[PassTally::size_squared]);
        return {rms(tallies[Slot::smooth].sum[PassTally::update_squared]), correction,
                std::max(rms(tallies[Slot::assemble].sum[Assemble<Real>::change_squared]), 0.1 * correction)};
    }

    void fold(const PhaseSystem& system, const Tallies& tallies) {
        const double sum =
            tallies[Slot::assemble].sum[Assemble<Real>::phi_sum] + tallies[Slot::smooth].sum[PassTally::f];
        domain_.backend().begin(Activity::assemble);
        domain_.apply_with_ghosts(Fold<Real>{{},
                                             level(0),
                                             level(0).corrections[cycle_.correction()],
                                             system.fluid.mean_phi - sum / domain_.cell_count(),
                                             system.phi,
                                             system.mu});
    }

    const Domain& domain_;
    double tolerance_;
    Hierarchy<Real> hierarchy_;
    Cycle cycle_;
    std::unique_ptr<Smoother> smoother_;
};

}  // namespace

std::unique_ptr<Multigrid> make_multigrid(const Domain& domain, double epsilon, const SolverOptions& options) {
    if (options.precision == Precision::mixed) {
        return std::make_unique<MultigridIn<float>>(domain, epsilon, options.tolerance);
    }
    return std::make_unique<MultigridIn<double>>(domain, epsilon, options.tolerance);
}

}  // namespace chhs
