// The decoupled scheme of D. Han, arXiv:1410.8846. The numbers are those of its equations, and kernels/fluid.hpp
// defines the symbols. With
//
//     u0 = -w (grad p_old + lambda (f - mean phi) up),        D = dt (m / Pe + (gamma / epsilon) f^2 w),
//
// the stages are
//
//     1. phi - div(D grad mu) = phi_old - dt div(f u0)        (2.1), with (2.5) put in
//        mu = phi^3 - phi_old - epsilon^2 lap phi             (2.2)
//     2. u = u0 - (gamma / epsilon) f w grad mu               (2.5)
//     3. lap(p - p_old) = 12 eta_min div u                    (2.3)
//
// The Neumann conditions (2.4) hold because no flux crosses a wall: see CellFaces. The convexity inequality (2.6) needs
// no code: it is a property of FreeEnergy::split_derivative(). The output shows the corrected velocity (2.7): see
// CellVelocity. Stages 2 and 3 discretise (2.9) and (2.10). Stage 3 is (2.8), with eta_min in place of eta so that a
// transform solves it. At second order, predicted values take the place of the old ones.
#include "model/model.hpp"
#include "solver/scheme/flow_scheme.hpp"

namespace chhs {
namespace {

class LaggedPressure final : public FlowScheme {
public:
    explicit LaggedPressure(const Parts& parts)
        : FlowScheme(parts),
          predicted_(domain_.fields().find<double>("predicted_pressure")),
          projection_(solver_for(PressureEquation::projection)) {}

    StepSolution solve(const Step& step) override {
        const double* p_old = predict_pressure(step);

        const SolveReport phase = phase_.solve(step, p_old);  // 1.
        if (!phase.converged) return {.phase = phase};

        const FlowFields u{.phi = step.phi, .mu = phase_.mu().next(), .pressure = p_old};  // 2.
        const SolveReport pressure = projection_->solve(problem(step, u));                 // 3.
        return {pressure, phase, {step.fluid, u, pressure_.next()}};
    }

    void accept(const Step& /*step*/) override { pressure_.advance(); }

    [[nodiscard]] const double* lagged_pressure() const override { return pressure_.now(); }

    void read(int first_layer, double /*mean_mu*/, std::span<double> values) const override {
        domain_.download(pressure_.now(), first_layer, values);
    }

private:
    [[nodiscard]] const double* predict_pressure(const Step& step) const {
        if (!step.time.is_second_order()) return pressure_.now();
        domain_.apply_with_ghosts(step.predict_force(pressure_, predicted_.data()));
        return predicted_.data();
    }

    CellField<double> predicted_;
    std::unique_ptr<PressureSolver> projection_;
};

}  // namespace

// The oldest pressure serves only the first guess of an iterative solve, which only a refined grid needs.
void declare_lagged_pressure(FieldStore& store, const Case& setup) {
    FieldHistory::declare(store, "pressure", is_refined(setup) ? time_levels : time_levels - 1);
    if (is_second_order(setup.time)) store.declare({"predicted_pressure"});
}

std::unique_ptr<PressureScheme> make_lagged_pressure(const PressureScheme::Parts& parts) {
    return std::make_unique<LaggedPressure>(parts);
}

}  // namespace chhs
