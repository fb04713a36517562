// What the two schemes with a flow have in common: a history of the pressure, and the solves for it.
#pragma once

#include "solver/scheme/pressure_scheme.hpp"

namespace chhs {

class FlowScheme : public PressureScheme {
public:
    StepSolution balance(const Step& step) override;
    void convert_loaded(int earlier) override;

protected:
    explicit FlowScheme(const Parts& parts);

    /// A solver for the pressure of `equation`.
    [[nodiscard]] std::unique_ptr<PressureSolver> solver_for(PressureEquation equation) const;

    /// The problem for the next pressure, where Darcy's law takes the fields `known`.
    [[nodiscard]] PressureProblem problem(const Step& step, const FlowFields& known) const;

    const Domain& domain_;
    const Medium& medium_;
    PhaseStage& phase_;
    FieldHistory pressure_;

private:
    Poisson* poisson_;
};

// Each scheme declares its fields, and is made from them.
void declare_no_flow(FieldStore& store, const Case& setup);
void declare_lagged_pressure(FieldStore& store, const Case& setup);
void declare_exact_pressure(FieldStore& store, const Case& setup);
std::unique_ptr<PressureScheme> make_no_flow(const PressureScheme::Parts& parts);
std::unique_ptr<PressureScheme> make_lagged_pressure(const PressureScheme::Parts& parts);
std::unique_ptr<PressureScheme> make_exact_pressure(const PressureScheme::Parts& parts);

}  // namespace chhs
