// Takes one step, of first or second order, and keeps the states. A PressureScheme holds the stages of the step. The
// paper's scheme is in lagged_pressure.cpp: start there.
#pragma once

#include <memory>
#include <optional>

#include "solver/scheme/monitor.hpp"
#include "solver/scheme/pressure_scheme.hpp"
#include "solver/scheme/velocity_output.hpp"

namespace chhs {

struct StepPlan {
    double dt = 0;
    int order = 1;
    double largest_phi = 1;  ///< of the present state
};

class Stepper {
public:
    static void declare(FieldStore& store, const Case& setup);

    /// `poisson` is null on a refined grid.
    Stepper(const Domain& domain, const Medium& medium, Poisson* poisson);

    [[nodiscard]] CellField<double> phi() const { return phase_.phi().at(0); }
    [[nodiscard]] CellField<double> mu() const { return phase_.mu().at(0); }

    /// Completes a first state from its phi. Throws NumericalError if a balanced pressure cannot be found.
    FlowMeasures start();

    /// The highest order that a step of this length can have. It forgets earlier states that are too close to
    /// extrapolate so far from.
    int choose_order(double dt);

    /// Builds the next state, and measures it.
    StepReport attempt(const StepPlan& plan);

    /// Makes the last attempt the present.
    void accept();

    [[nodiscard]] StateMeasures measure_present() const;

    /// What a checkpoint holds beside the fields.
    struct Past {
        std::array<double, 2> steps;
        int earlier;
        MassBudget budget;
        bool exact_pressure;  ///< whether the saved pressure is the shifted one
    };

    [[nodiscard]] Past past() const;

    /// How many of a checkpoint's earlier states this stepper can use.
    [[nodiscard]] int usable_states(int earlier, bool exact_pressure) const;

    /// Follows the loading of the fields of those states.
    void restore(const Past& past);

    /// The pressure p of the present state, in some layers.
    void read_pressure(int first_layer, std::span<double> values) const;

    /// The velocity of the last accepted step, with div u = q, at the centres of some layers.
    void read_velocity(Layers layers, std::span<double> components) { velocity_.read(layers, components); }

    /// Precedes a change of the grid. No velocity can then be read until a step is accepted.
    void forget_velocity() { velocity_.forget(); }

private:
    /// An attempt that waits to be accepted.
    struct Candidate {
        Step step;
        Velocity velocity;
        double mean_mu;
    };

    [[nodiscard]] Step begin_step(const StepPlan& plan) const;
    void add_sources(Step& step) const;

    const Domain& domain_;
    const Medium& medium_;
    PhaseStage phase_;
    std::unique_ptr<PressureScheme> scheme_;
    Monitor monitor_;
    VelocityOutput velocity_;

    StepHistory history_;
    MassBudget budget_;
    double mean_mu_ = 0;  // of the flow that the present pressure belongs to
    std::optional<Candidate> candidate_;
};

}  // namespace chhs
