// Each Newton iteration forms the residuals in double. The multigrid then solves for the correction in `Real`, with the
// free energy replaced by its local cubic. For the quartic that cubic is exact, and the iteration is mixed-precision
// iterative refinement: a second one is needed only if the tolerance is finer than the round-off of the correction.
#include "solver/multigrid/phase_solver.hpp"

#include <algorithm>
#include <limits>

namespace chhs {
namespace {

template <class Real>
class NewtonMultigrid final : public PhaseSolver {
public:
    NewtonMultigrid(const Domain& domain, const Case& setup)
        : domain_(domain),
          accuracy_(phase_accuracy(setup)),
          multigrid_(Multigrid<Real>::make(System::phase, domain, setup.model.epsilon)),
          cycle_(multigrid_->make_cycle()) {}

    SolveReport solve(const PhaseSystem& system, const SolveRecipe& recipe) override {
        multigrid_->prepare();
        const int depth =
            multigrid_->depth_from(multigrid_->hierarchy().depth_for(system.largest_conductance, system.largest_slope));
        StoppingRule rule({.tolerance = accuracy_.tolerance,
                           .fraction_of_change = accuracy_.fraction_of_change,
                           .round_off = std::numeric_limits<Real>::epsilon(),
                           .local_cubic_error = system.fluid.free_energy.local_cubic_error(),
                           .stall_cycles = recipe.stall_cycles,
                           .cells = domain_.cell_count()});
        double mass_shift = 0;
        while (rule.verdict() == Verdict::reassemble) {  // a Newton iteration
            assemble(system);
            if (rule.cycles() == 0) multigrid_->coarsen_conductance(depth);
            cycle_.restart(recipe.cycle, depth);
            multigrid_->run_until_verdict(cycle_, rule, expected_cycles_);
            mass_shift = system.mean_phi - rule.mean_phi();
            add_correction(system, mass_shift);
        }
        expected_cycles_ = std::min(rule.cycles(), most_cycles_ahead);
        return {.converged = rule.verdict() == Verdict::converged,
                .cycles = rule.cycles(),
                .error = rule.error(),
                .mass_shift = mass_shift};
    }

private:
    static constexpr int most_cycles_ahead = 4;

    void assemble(const PhaseSystem& system) {
        domain_.backend().begin(Activity::assemble);
        domain_.apply(Assemble<Real>{.fluid = system.fluid,
                                     .known = system.known,
                                     .phi = system.phi,
                                     .mu = system.mu,
                                     .level = multigrid_->finest()});
        multigrid_->exchange_ghosts(multigrid_->finest().conductance);
        multigrid_->exchange_ghosts(multigrid_->finest().terms);
        domain_.backend().begin(Activity::multigrid);
    }

    void add_correction(const PhaseSystem& system, double mass_shift) {
        domain_.backend().begin(Activity::assemble);
        domain_.apply_with_ghosts(
            AddCorrection<Real>{.correction = multigrid_->finest().corrections[cycle_.correction()],
                                .shift = mass_shift,
                                .phi = system.phi,
                                .mu = system.mu});
    }

    const Domain& domain_;
    PhaseAccuracy accuracy_;
    std::unique_ptr<Multigrid<Real>> multigrid_;
    Cycle cycle_;
    int expected_cycles_ = 1;
};

}  // namespace

std::unique_ptr<PhaseSolver> make_phase_solver(const Domain& domain, const Case& setup) {
    if (setup.solver.precision == Precision::mixed) {
        return std::make_unique<NewtonMultigrid<float>>(domain, setup);
    }
    return std::make_unique<NewtonMultigrid<double>>(domain, setup);
}

}  // namespace chhs
