// One step of the decoupled scheme (D. Han, arXiv:1410.8846), or of its second-order variant.
#pragma once

#include <memory>

#include "solver/domain.hpp"
#include "solver/history.hpp"
#include "solver/multigrid.hpp"
#include "solver/poisson.hpp"

namespace chhs {

/// Integrals over the box, and extremes.
struct StateMeasures {
    double mass = 0;
    double surface_energy = 0;
    double pressure_gradient_squared = 0;
    double phi_min = 0, phi_max = 0;
};

/// Integrals over the box, with u the velocity before the pressure's correction.
struct FlowMeasures {
    double speed_squared = 0;
    double correction_squared = 0;  ///< of the correction, which is orthogonal to the corrected velocity
    double viscous_dissipation = 0;
    double diffusive_dissipation = 0;
    double buoyant_power = 0;
    double fastest_crossing = 0;  ///< cells per unit time
};

struct StepReport {
    SolveReport solve;  ///< if it did not converge, nothing below is set
    bool retried = false;
    StateMeasures state;
    FlowMeasures flow;
};

class Stepper {
public:
    /// With `second_order` it keeps the three further fields that such steps need.
    Stepper(const Domain& domain, const Model& model, const SolverOptions& options, bool second_order);

    [[nodiscard]] History& history() { return history_; }
    [[nodiscard]] Poisson& poisson() { return poisson_; }

    /// The mean of phi, which every step restores.
    [[nodiscard]] double mean_phi() const { return fluid_.mean_phi; }
    void set_mean_phi(double mean) { fluid_.mean_phi = mean; }

    /// Completes a first state from its phi, with zero pressure or with the one that makes div u = 0.
    void complete_first_state(bool balanced);

    [[nodiscard]] StateMeasures measure_present();

    /// Builds history().next(). `largest_phi` is that of the present state.
    StepReport attempt(double dt, int order, double largest_phi);

    /// The RMS distance of the attempted phi from the line through the last two states.
    [[nodiscard]] double error_estimate(double dt);

    /// The divergence-free velocity of the step that was last accepted, at the centres of some layers.
    void read_velocity(LayerRange layers, std::span<double> components);

private:
    StepInputs known_for(double dt, int order);
    void extrapolate(double dt, double* result, double* State::*field, int degree) const;
    SolveReport solve_phase(int degree, double dt, double largest_phi, const SolveRecipe& recipe);
    [[nodiscard]] StateMeasures state_measures(const Tallies& tallies) const;
    [[nodiscard]] FlowMeasures flow_measures(const Tallies& tallies) const;

    const Domain& domain_;
    Model model_;
    Fluid fluid_;
    History history_;
    std::array<double*, 3> extrapolated_{};  // at second order: phi, pressure and the source
    std::unique_ptr<Multigrid> multigrid_;
    Poisson poisson_;
    std::byte* scratch_;                     // the multigrid, the pressure solve and the output take turns in it
    const double* attempted_phi_ = nullptr;  // the present phi, if the last attempt was accepted
    StepInputs known_;                       // of the last attempt
};

}  // namespace chhs
