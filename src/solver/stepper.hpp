// One step of the decoupled scheme (D. Han, arXiv:1410.8846), of first or second order, with its lagged pressure or
// with the exact one.
#pragma once

#include <memory>

#include "solver/history.hpp"
#include "solver/ledger.hpp"
#include "solver/measures.hpp"
#include "solver/medium.hpp"
#include "solver/phase_solver.hpp"
#include "solver/poisson.hpp"
#include "solver/pressure_solver.hpp"

namespace chhs {

struct StepPlan {
    double dt;
    int order;
    double largest_phi;  ///< of the present state
    double damping = 0;  ///< the share by which the extrapolation of the pressure, or of mu, falls short
};

class Stepper {
public:
    Stepper(const Domain& domain, const Medium& medium);

    /// How many fields of one double a cell it keeps.
    static int field_count(const Case& setup);

    [[nodiscard]] const History& history() const { return history_; }
    [[nodiscard]] const Ledger& ledger() const { return accepted_.ledger; }
    [[nodiscard]] bool is_exact() const { return exact_; }
    [[nodiscard]] Poisson& poisson() { return *poisson_; }  ///< of a uniform grid

    /// Completes a first state from its phi. Throws NumericalError if a balanced pressure cannot be found.
    /// Of the flow, it measures only what the sources do.
    FlowMeasures start();

    /// What must be known of a saved history beside its fields.
    struct Past {
        std::array<double, 2> steps;
        int earlier;
        Ledger ledger;
        bool exact_pressure;
    };

    /// Follows the upload of the saved fields.
    void restore(const Past& past);

    [[nodiscard]] StateMeasures measure_present() const;

    /// The highest order that a step of this length can have. Earlier states that are too close to extrapolate so far
    /// from are forgotten.
    int order_for(double dt);

    /// Builds the next state.
    StepReport attempt(const StepPlan& plan);

    /// Makes the last attempt the present.
    void accept(double dt);

    /// Lets a refined grid move the fields, after those of the medium. No velocity can be read until the next step.
    void for_each_field(const std::function<void(double*&)>& visit);

    /// The pressure p of the present state, in some layers.
    void read_pressure(int first_layer, std::span<double> values) const;

    /// The divergence-free velocity of the step that was last accepted, at the centres of some layers.
    void read_velocity(LayerRange layers, std::span<double> components);

private:
    /// What a step took its velocity from, and the totals that it left.
    struct Driver {
        FlowFields fields;
        Fluid fluid;  ///< with the mean of the known phi, and what drains then
        double mean_mu = 0;
        Ledger ledger;
    };

    [[nodiscard]] MeasureFlow flow_of(const FlowFields& fields, const double* diffusing_mu) const {
        return {.fluid = attempted_.fluid, .fields = fields, .diffusing_mu = diffusing_mu};
    }

    void take_known(const StepPlan& plan);
    void take_sources(double ratio);
    SolveReport balance(double dt, int guess_degree, double share);
    void solve_phase(double dt, int guess_degree, double largest_phi, StepReport& report);
    SolveReport find_flow(double dt, int guess_degree);
    void measure(double dt, StepReport& report);
    void measure_state(const State& state, const State& old, const double* old_pressure) const;
    void measure_sources(const State& state) const;
    [[nodiscard]] EndWalls end_walls(const Fluid& fluid) const;
    [[nodiscard]] StateMeasures state_measures(const Tallies& tallies) const;
    [[nodiscard]] FlowMeasures flow_measures(const Tallies& tallies) const;

    const Domain& domain_;
    const Medium& medium_;
    const Case& setup_;
    bool exact_;  // whether the pressure is exact rather than lagged
    const Fluid& fluid_;
    bool direct_;  // whether the exact pressure has a direct solve: on a uniform grid, with one K / (12 eta) on all
                   // faces
    History history_;

    // What a second-order step extrapolates. An exact step's mu is part of its reported pressure, and so must outlive
    // the attempts at the next step: two fields take turns.
    double* phi_ahead_ = nullptr;
    double* pressure_ahead_ = nullptr;
    std::array<double*, 2> mu_ahead_{};

    std::unique_ptr<PhaseSolver> phase_solver_;
    std::unique_ptr<PressureSolver> pressure_solver_;
    std::unique_ptr<Poisson> poisson_;
    std::byte* scratch_;  // the three solvers and the output take turns in it

    StepInputs known_;  // of the last attempt
    Driver attempted_, accepted_;
    bool attempt_is_open_ = false;       // one has been made and not accepted, or the fields have moved
    bool scratch_has_velocity_ = false;  // a refined grid works out all of it at once
};

}  // namespace chhs
