#include "solver/scheme/flow_scheme.hpp"

#include "model/model.hpp"

namespace chhs {
namespace {

/// Errors add up over many short steps. So the error of the velocity is also kept under this fraction of the velocity.
constexpr double relative_velocity_tolerance = 1e-3;

}  // namespace

FlowScheme::FlowScheme(const Parts& parts)
    : domain_(parts.domain),
      medium_(parts.medium),
      phase_(parts.phase),
      pressure_(domain_.fields(), "pressure"),
      poisson_(parts.poisson) {}

// A transform serves where the equation has a constant coefficient on a uniform grid.
std::unique_ptr<PressureSolver> FlowScheme::solver_for(PressureEquation equation) const {
    const Case& setup = medium_.setup();
    const Fluid fluid = medium_.fluid();
    const bool projects = equation == PressureEquation::projection;
    const double resistivity = projects ? least_resistivity(setup.model) : fluid.mean_resistivity;
    if (poisson_ != nullptr && (projects || (fluid.equal_viscosities && fluid.inverse_permeability == nullptr)))
        return make_direct_solver(domain_, *poisson_, resistivity);
    return make_conjugate_gradients(domain_, setup.solver,
                                    {.equation = equation,
                                     .resistivity = resistivity,
                                     .contrast = viscosity_ratio(setup.model) * medium_.contrast()});
}

PressureProblem FlowScheme::problem(const Step& step, const FlowFields& known) const {
    return {.fluid = step.fluid,
            .known = known,
            .pressure = pressure_.next(),
            .first_guess = step.first_guess(pressure_),
            .dt = step.time.dt,
            .relative_tolerance = relative_velocity_tolerance};
}

// A lagged pressure carries this error into later steps, which may be far longer than the first. So the solve is tight.
StepSolution FlowScheme::balance(const Step& step) {
    const FlowFields present{.phi = step.phi, .mu = phase_.mu().now(), .pressure = pressure_.now()};
    PressureProblem tight = problem(step, present);
    tight.relative_tolerance *= std::min(medium_.setup().solver.tolerance, relative_velocity_tolerance);
    const SolveReport report = solver_for(PressureEquation::darcy)->solve(tight);
    domain_.backend().begin(Activity::idle);
    domain_.combine(pressure_.now(), {{1, pressure_.next()}});
    domain_.apply(MeasureFlow{.fluid = step.fluid, .fields = present, .diffusing_mu = present.mu});
    return {.pressure = report, .velocity = {step.fluid, present, present.pressure}};
}

// P = p + (gamma / epsilon) r (mu - its mean). Each state's own mu stands in for the one that its pressure balances.
// The two differ by the predictor error, which the next solve removes.
void FlowScheme::convert_loaded(int earlier) {
    const Fluid fluid = medium_.fluid();
    const double shift = (stores_shifted() ? 1 : -1) * fluid.capillarity * advected_shift(medium_.setup().model);
    for (int age = 0; age <= earlier; ++age) {
        double *pressure = pressure_.at(age).data(), *mu = phase_.mu().at(age).data();
        domain_.apply(
            MeasureFlow{.fluid = fluid, .fields = {phase_.phi().at(age).data(), mu, pressure}, .diffusing_mu = mu});
        const double mean_mu = domain_.tallies()[Slot::flow].sum[MeasureFlow::mu_sum] / domain_.cell_count();
        domain_.combine(pressure, {{1, pressure}, {shift, mu}}, -shift * mean_mu);
    }
}

}  // namespace chhs
