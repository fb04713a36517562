#include "solver/scheme/phase_stage.hpp"

#include <cmath>

#include "model/model.hpp"

namespace chhs {

void PhaseStage::declare(FieldStore& store, const Case& setup) {
    FieldHistory::declare(store, "phi");
    FieldHistory::declare(store, "mu");
    if (is_second_order(setup.time)) store.declare({"predicted_phi"});
}

PhaseStage::PhaseStage(const Domain& domain, const Medium& medium)
    : domain_(domain),
      medium_(medium),
      phi_(domain.fields(), "phi"),
      mu_(domain.fields(), "mu"),
      predicted_phi_(domain.fields().find<double>("predicted_phi")),
      solver_(make_phase_solver(domain, medium.setup())) {}

void PhaseStage::start() const {
    domain_.apply(ChemicalPotential{.fluid = medium_.fluid(), .phi = phi_.now(), .mu = mu_.now()});
    domain_.exchange_ghosts(mu_.now());
}

const double* PhaseStage::predict_phi(const Bdf2& time, const StepHistory& past) const {
    if (!time.is_second_order()) return phi_.now();
    domain_.apply_with_ghosts(phi_.extrapolation(past, time.dt, 1, predicted_phi_.data()));
    return predicted_phi_.data();
}

// If the fast cycle stalls, the robust one starts again from the present state.
SolveReport PhaseStage::solve(const Step& step, const double* pressure) {
    const Fluid& fluid = step.fluid;
    const double largest_cubic =
        fluid.free_energy.with_wall(fluid.free_energy.local_cubic(step.largest_phi), medium_.strongest_wetting());
    const PhaseSystem system{.fluid = fluid,
                             .known = {.phi = step.phi,
                                       .pressure = pressure,
                                       .present_phi = phi_.now(),
                                       .history_weight = step.time.history_weight(),
                                       .dt = step.time.effective_dt()},
                             .largest_conductance = largest_conductance(step),
                             .largest_slope = largest_cubic * largest_cubic / 3,
                             .mean_phi = step.budget.mean_phi.value,
                             .phi = phi_.next(),
                             .mu = mu_.next()};
    const auto solve_from = [&](int degree, const SolveRecipe& recipe) {
        domain_.backend().begin(Activity::assemble);
        for (const FieldHistory* field : {&phi_, &mu_})
            domain_.apply_with_ghosts(field->extrapolation(step.past, step.time.dt, degree, field->next()));
        return solver_->solve(system, recipe);
    };

    const bool smooth = (fluid.equal_viscosities || fluid.clips_advected) && fluid.inverse_permeability == nullptr;
    const SolveReport fast =
        solve_from(step.past.earlier, fast_solve(smooth, domain_.mesh().dims, phase_accuracy(medium_.setup())));
    if (fast.converged) return fast;
    SolveReport robust = solve_from(0, robust_solve);
    robust.cycles += fast.cycles;
    robust.retried = true;
    return robust;
}

/// A bound on D = dt (m / Pe + (gamma / epsilon) c^2 w). The mobility is taken to be largest at 0 or at the extreme.
double PhaseStage::largest_conductance(const Step& step) const {
    const Fluid& fluid = step.fluid;
    const double bound = step.largest_phi;
    const double c_squared_w = fluid.clips_advected ? (1 + std::abs(fluid.advected_shift)) * fluid.mean_darcy
                                                    : bound * bound / least_resistivity(medium_.setup().model);
    return step.time.effective_dt() * (std::max(fluid.diffusivity(0.0), fluid.diffusivity(bound)) +
                                       fluid.capillarity * c_squared_w * medium_.most_permeable());
}

void PhaseStage::accept() const {
    phi_.advance();
    mu_.advance();
}

}  // namespace chhs
