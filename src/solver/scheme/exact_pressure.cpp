// This scheme is not in the paper. It solves for the pressure first, with the true viscosity on each face:
//
//     0. div u = q,      u = -w (grad P + (gamma / epsilon) c grad mu_old + lambda (f - mean phi) up)
//     1. as in lagged_pressure.cpp, with P for p_old, and with c = clip(f) - r for the f that the flow carries
//
// P = p + (gamma / epsilon) r (mu_old - its mean) is the shifted pressure. kernels/fluid.hpp defines the other symbols.
// At second order, predicted values take the place of the old ones.
#include "model/model.hpp"
#include "solver/scheme/flow_scheme.hpp"

namespace chhs {
namespace {

class ExactPressure final : public FlowScheme {
public:
    explicit ExactPressure(const Parts& parts)
        : FlowScheme(parts),
          predicted_mu_(domain_.fields().find<double>("predicted_mu")),
          accepted_prediction_(domain_.fields().find<double>("accepted_predicted_mu")),
          darcy_(solver_for(PressureEquation::darcy)) {}

    StepSolution solve(const Step& step) override {
        FlowFields u{.phi = step.phi, .mu = predict_mu(step), .pressure = pressure_.now()};

        const SolveReport pressure = darcy_->solve(problem(step, u));  // 0.
        if (!pressure.converged) return {.pressure = pressure};
        u.pressure = pressure_.next();

        const SolveReport phase = phase_.solve(step, u.pressure);  // 1.
        if (phase.converged) tally_flow(step, u);
        return {pressure, phase, {step.fluid, u, u.pressure}};
    }

    StepSolution balance(const Step& step) override {
        balanced_mu_ = phase_.mu().at(0);
        return FlowScheme::balance(step);
    }

    // The output needs the mu that P balances, even after a later attempt has failed.
    void accept(const Step& step) override {
        pressure_.advance();
        if (step.time.is_second_order()) accepted_prediction_.swap_values(predicted_mu_);
        balanced_mu_ = step.time.is_second_order() ? accepted_prediction_ : phase_.mu().at(1);
    }

    void read(int first_layer, double mean_mu, std::span<double> values) const override {
        domain_.download(pressure_.now(), first_layer, values);
        if (balanced_mu_.data() == nullptr) return;
        std::vector<double> mu(values.size());
        domain_.download(balanced_mu_.data(), first_layer, mu);
        const Fluid fluid = medium_.fluid();
        for (std::size_t i = 0; i < mu.size(); ++i)
            values[i] -= fluid.capillarity * fluid.advected_shift * (mu[i] - mean_mu);
    }

    [[nodiscard]] bool stores_shifted() const override { return true; }

private:
    [[nodiscard]] const double* predict_mu(const Step& step) const {
        if (!step.time.is_second_order()) return phase_.mu().now();
        domain_.apply_with_ghosts(step.predict_force(phase_.mu(), predicted_mu_.data()));
        return predicted_mu_.data();
    }

    void tally_flow(const Step& step, const FlowFields& u) const {
        domain_.backend().begin(Activity::flow);
        domain_.apply(MeasureFlow{.fluid = step.fluid, .fields = u, .diffusing_mu = phase_.mu().next()});
    }

    CellField<double> predicted_mu_, accepted_prediction_;
    CellField<double> balanced_mu_;  // what the present P balances; no field before the first solve
    std::unique_ptr<PressureSolver> darcy_;
};

}  // namespace

void declare_exact_pressure(FieldStore& store, const Case& setup) {
    FieldHistory::declare(store, "pressure");
    if (!is_second_order(setup.time)) return;
    store.declare({"predicted_mu"});
    store.declare({"accepted_predicted_mu"});
}

std::unique_ptr<PressureScheme> make_exact_pressure(const PressureScheme::Parts& parts) {
    return std::make_unique<ExactPressure>(parts);
}

}  // namespace chhs
