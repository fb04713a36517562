// Without surface tension, buoyancy or sources, nothing flows. A step is the convex split of the Cahn-Hilliard
// equation.
#include <algorithm>

#include "model/model.hpp"
#include "solver/scheme/flow_scheme.hpp"

namespace chhs {
namespace {

class NoFlow final : public PressureScheme {
public:
    explicit NoFlow(const Parts& parts) : domain_(parts.domain), phase_(parts.phase) {}

    StepSolution solve(const Step& step) override {
        const SolveReport phase = phase_.solve(step, nullptr);
        if (!phase.converged) return {.phase = phase};
        return {.phase = phase, .velocity = at_rest(step, phase_.mu().next())};
    }

    StepSolution balance(const Step& step) override { return {.velocity = at_rest(step, phase_.mu().now())}; }
    void accept(const Step& /*step*/) override {}
    void convert_loaded(int /*earlier*/) override {}

    void read(int /*first_layer*/, double /*mean_mu*/, std::span<double> values) const override {
        std::ranges::fill(values, 0.0);
    }

private:
    /// Tallies the diffusion.
    Velocity at_rest(const Step& step, const double* mu) const {
        const FlowFields fields{.phi = step.phi, .mu = mu};
        domain_.backend().begin(Activity::flow);
        domain_.apply(MeasureFlow{.fluid = step.fluid, .fields = fields, .diffusing_mu = mu});
        return {step.fluid, fields};
    }

    const Domain& domain_;
    PhaseStage& phase_;
};

}  // namespace

// The format of a checkpoint has a pressure in every case.
void declare_no_flow(FieldStore& store, const Case& setup) {
    FieldHistory::declare(store, "pressure", is_refined(setup) ? time_levels : time_levels - 1, ValueType::zero);
}

std::unique_ptr<PressureScheme> make_no_flow(const PressureScheme::Parts& parts) {
    return std::make_unique<NoFlow>(parts);
}

}  // namespace chhs
