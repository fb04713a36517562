// One step of the decoupled scheme (D. Han, arXiv:1410.8846), of first or second order, with its lagged pressure or
// with the exact one. It owns the states, and nothing else moves them on.
#pragma once

#include <memory>

#include "solver/multigrid/phase_solver.hpp"
#include "solver/pressure/poisson.hpp"
#include "solver/pressure/pressure_solver.hpp"
#include "solver/scheme/monitor.hpp"

namespace chhs {

struct StepPlan {
    double dt = 0;
    int order = 1;
    double largest_phi = 1;  ///< of the present state
};

class Stepper {
public:
    Stepper(const Domain& domain, const Medium& medium);

    /// How many fields of one double a cell it keeps.
    static int field_count(const Case& setup);

    /// The present state, or the one of so many steps before it.
    [[nodiscard]] const State& state(int age = 0) const { return history_.states.at(age); }

    [[nodiscard]] Poisson& poisson() { return *poisson_; }  ///< of a uniform grid

    /// Completes a first state from its phi. Throws NumericalError if a balanced pressure cannot be found.
    /// Of the flow, it measures only what the sources do.
    FlowMeasures start();

    /// What must be known of a saved history beside its fields.
    struct Past {
        std::array<double, 2> steps;
        int earlier;
        MassBudget budget;
        bool exact_pressure;
    };

    [[nodiscard]] Past past() const;

    /// Follows the upload of the saved fields.
    void restore(const Past& past);

    [[nodiscard]] StateMeasures measure_present() const { return monitor_.measure(state()); }

    /// The highest order that a step of this length can have. Earlier states that are too close to extrapolate so far
    /// from are forgotten.
    int order_for(double dt);

    /// Builds the next state.
    StepReport attempt(const StepPlan& plan);

    /// Makes the last attempt the present.
    void accept();

    /// Lets a refined grid move the fields, after those of the medium. No velocity can be read until the next step.
    void for_each_field(const std::function<void(double*&)>& visit);

    /// The pressure p of the present state, in some layers.
    void read_pressure(int first_layer, std::span<double> values) const;

    /// The divergence-free velocity of the step that was last accepted, at the centres of some layers.
    void read_velocity(Layers layers, std::span<double> components);

private:
    void take_known(const StepPlan& plan);
    void take_sources(double ratio);
    void guess(double* State::*field, int degree) const;
    SolveReport balance_pressure(double share);
    SolveReport solve_phase();
    void find_velocity();
    SolveReport correct_pressure();

    const Domain& domain_;
    const Medium& medium_;
    const Case& setup_;
    bool exact_, lagged_;  // which pressure there is; without flow, neither
    const Fluid& fluid_;
    bool direct_;  // whether a transform finds the exact pressure: on a uniform grid, with one w on all faces
    History history_;
    Monitor monitor_;

    // What a second-order step extrapolates. An exact step's mu is part of its reported pressure, and so must outlive
    // the attempts at the next step: two fields take turns.
    double* phi_ahead_ = nullptr;
    double* pressure_ahead_ = nullptr;
    std::array<double*, 2> mu_ahead_{};

    std::unique_ptr<PhaseSolver> phase_solver_;
    std::unique_ptr<PressureSolver> pressure_solver_;
    std::unique_ptr<Poisson> poisson_;
    std::byte* scratch_;  // the three solvers and the output take turns in it

    // Of the last attempt.
    StepPlan plan_;
    KnownTerms known_;
    int guess_degree_ = 0;  // how many earlier states its first guesses may use

    FlowState attempted_, accepted_;
    bool attempt_is_open_ = false;       // one has been made and not accepted, or the fields have moved
    bool scratch_has_velocity_ = false;  // a refined grid works out all of it at once
};

}  // namespace chhs
