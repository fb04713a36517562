// The state and the outer residuals are double. The cycles find a correction in `Real`, which is folded into the
// state at the end, and sooner if it runs out of digits.
#include "solver/phase_solver.hpp"

#include <cmath>
#include <limits>

#include "solver/stopping_rule.hpp"

namespace chhs {
namespace {

template <class Real>
class PhaseSolverIn final : public PhaseSolver {
public:
    PhaseSolverIn(const Domain& domain, double epsilon, double tolerance)
        : domain_(domain),
          tolerance_(tolerance),
          multigrid_(System::phase, domain, epsilon),
          cycle_(domain.traits().sweeps_per_pass) {}

    [[nodiscard]] std::size_t scratch_bytes() const override { return multigrid_.hierarchy().bytes(); }
    void use_scratch(std::byte* scratch) override { multigrid_.use_scratch(scratch); }

    SolveReport solve(const PhaseSystem& system, const SolveRecipe& recipe) override {
        const int depth =
            multigrid_.hierarchy().depth_for(system.largest_conductance, 3 * system.largest_phi * system.largest_phi);
        StoppingRule rule(tolerance_, std::numeric_limits<Real>::epsilon(), recipe.patience);
        Verdict verdict = Verdict::reassemble;
        int cycles = 0;
        while (verdict == Verdict::reassemble) {
            assemble(system);
            if (cycles == 0) multigrid_.coarsen_conductance(depth);
            cycle_.restart(recipe.cycle, depth);
            Tallies tallies;
            do {
                multigrid_.run(cycle_.next());
                ++cycles;
                tallies = domain_.tallies();
                verdict = rule.judge(sizes(tallies));
            } while (verdict == Verdict::go_on);
            fold(system, tallies);
        }
        return {verdict == Verdict::converged, cycles, rule.error()};
    }

private:
    void assemble(const PhaseSystem& system) {
        domain_.backend().begin(Activity::assemble);
        domain_.apply(Assemble<Real>{{}, system.fluid, system.known, system.phi, system.mu, multigrid_.finest()});
        multigrid_.share(multigrid_.finest().conductance);
        multigrid_.share(multigrid_.finest().terms);
        domain_.backend().begin(Activity::multigrid);
    }

    [[nodiscard]] CycleSizes sizes(const Tallies& tallies) const {
        const auto rms = [&](double sum) { return std::sqrt(sum / domain_.cell_count()); };
        const double correction = rms(tallies[Slot::smooth].sum[PhaseTally::size_squared]);
        return {rms(tallies[Slot::smooth].sum[PhaseTally::update_squared]), correction,
                std::max(rms(tallies[Slot::assemble].sum[Assemble<Real>::change_squared]), 0.1 * correction)};
    }

    void fold(const PhaseSystem& system, const Tallies& tallies) {
        const double sum =
            tallies[Slot::assemble].sum[Assemble<Real>::phi_sum] + tallies[Slot::smooth].sum[PhaseTally::f];
        domain_.backend().begin(Activity::assemble);
        domain_.apply_with_ghosts(Fold<Real>{{},
                                             multigrid_.finest(),
                                             multigrid_.finest().corrections[cycle_.correction()],
                                             system.fluid.mean_phi - sum / domain_.cell_count(),
                                             system.phi,
                                             system.mu});
    }

    const Domain& domain_;
    double tolerance_;
    Multigrid<Real> multigrid_;
    Cycle cycle_;
};

}  // namespace

std::unique_ptr<PhaseSolver> make_phase_solver(const Domain& domain, double epsilon, const SolverOptions& options) {
    if (options.precision == Precision::mixed) {
        return std::make_unique<PhaseSolverIn<float>>(domain, epsilon, options.tolerance);
    }
    return std::make_unique<PhaseSolverIn<double>>(domain, epsilon, options.tolerance);
}

}  // namespace chhs
