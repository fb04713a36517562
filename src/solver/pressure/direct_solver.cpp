#include "solver/pressure/pressure_solver.hpp"

namespace chhs {
namespace {

class DirectSolver final : public PressureSolver {
public:
    DirectSolver(const Domain& domain, Poisson& poisson, double resistivity)
        : domain_(domain), poisson_(poisson), resistivity_(resistivity) {}

    SolveReport solve(const PressureProblem& problem) override {
        domain_.backend().begin(Activity::flow);
        domain_.apply(
            Divergence{.flow = {.fluid = problem.fluid, .fields = problem.known, .diffusing_mu = problem.known.mu},
                       .result = poisson_.right_hand_side(problem.pressure)});
        domain_.backend().begin(Activity::pressure);
        poisson_.solve(problem.pressure, problem.known.pressure, resistivity_);
        return {};
    }

private:
    const Domain& domain_;
    Poisson& poisson_;
    double resistivity_;
};

}  // namespace

std::unique_ptr<PressureSolver> make_direct_solver(const Domain& domain, Poisson& poisson, double resistivity) {
    return std::make_unique<DirectSolver>(domain, poisson, resistivity);
}

}  // namespace chhs
