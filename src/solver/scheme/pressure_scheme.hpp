// How a step couples the flow to phi and mu. There are three schemes, each in its own file: no_flow.cpp,
// lagged_pressure.cpp (the paper's) and exact_pressure.cpp. A scheme owns its pressure: the fields, what a checkpoint
// holds of them, and what the output shows.
#pragma once

#include <memory>

#include "solver/pressure/pressure_solver.hpp"
#include "solver/scheme/measures.hpp"
#include "solver/scheme/phase_stage.hpp"

namespace chhs {

struct StepSolution {
    SolveReport pressure{}, phase{};
    Velocity velocity{};  ///< if both converged
};

class PressureScheme {
public:
    /// What a scheme works with. `poisson` is null on a refined grid.
    struct Parts {
        const Domain& domain;
        const Medium& medium;
        PhaseStage& phase;
        Poisson* poisson;
    };

    virtual ~PressureScheme() = default;

    /// Sets the present pressure to the one at which the present state has div u = q. Leaves the flow tallied.
    virtual StepSolution balance(const Step& step) = 0;

    /// Builds the next state. Leaves the flow tallied, as by MeasureFlow.
    virtual StepSolution solve(const Step& step) = 0;

    /// Makes the next pressure the present one, after the PhaseStage has done so.
    virtual void accept(const Step& step) = 0;

    /// The present pressure, if its gradient is part of the modified energy; else null.
    [[nodiscard]] virtual const double* lagged_pressure() const { return nullptr; }

    /// The pressure p of the model, in some layers. `mean_mu` is that of the last flow.
    virtual void read(int first_layer, double mean_mu, std::span<double> values) const = 0;

    /// Whether the fields that a checkpoint holds are the shifted pressure P, and not p.
    [[nodiscard]] virtual bool stores_shifted() const { return false; }

    /// Follows the loading of a checkpoint that holds the other of the two, with `earlier` states.
    virtual void convert_loaded(int earlier) = 0;
};

void declare_pressure_fields(FieldStore& store, const Case& setup);
std::unique_ptr<PressureScheme> make_pressure_scheme(const PressureScheme::Parts& parts);

}  // namespace chhs
