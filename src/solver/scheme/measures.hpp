// What a step reports of itself. Each is an integral over the box, unless it is an extreme.
#pragma once

#include <algorithm>
#include <optional>

#include "solver/multigrid/multigrid.hpp"

namespace chhs {

struct StateMeasures {
    double mass = 0;
    double surface_energy = 0;
    double pressure_gradient_squared = 0;  ///< of a lagged pressure; else 0
    double phi_min = 0, phi_max = 0;
    double wall_energy = 0;  ///< a part of the surface energy, of either sign

    [[nodiscard]] double interface_energy() const { return std::max(surface_energy - wall_energy, 0.0); }
};

/// A lagged step takes u before the pressure's correction.
struct FlowMeasures {
    double speed_squared = 0;       ///< |u|^2
    double correction_squared = 0;  ///< |grad(p - p_old) / (12 eta_min)|^2; the corrected u has the difference
    double viscous_dissipation = 0;
    double diffusive_dissipation = 0;
    double power = 0;         ///< as in MeasureFlow, with that of the sources
    double courant_rate = 0;  ///< cells per unit time, or a cell's volumes that a source brings or takes
    double mean_mu = 0;       ///< of the mu in Darcy's law
    double pressure_drop = 0, outlet_phi = 0;
};

/// The error is phi - phi*, the distance of phi from its prediction. The change is phi - phi_old.
struct ErrorEstimate {
    bool extrapolates = false;  ///< whether there were two states to predict from; if not, the error is the change
    double error_squared = 0, change_squared = 0, error_times_change = 0;
    double unstable_volume = 0;          ///< of the uniform mixture that lies inside the spinodal
    double deepest_quench = 0;           ///< the largest -f'' in it
    double unstable_stratification = 0;  ///< the largest lambda d(phi)/d(up)
};

/// As in MeasureSplitting.
struct SplittingMeasures {
    double by_diffusion = 0, by_flow = 0;  ///< what the splitting flux would dissipate of the surface energy
    double viscous_dissipation = 0;        ///< of the corrected velocity
};

struct StepReport {
    SolveReport pressure, phase;  ///< unless both converged, nothing below is set
    StateMeasures state;
    FlowMeasures flow;
    double surface_change = 0;                   ///< the rise of the surface energy, to all its digits
    ErrorEstimate estimate;                      ///< if the steps adapt
    std::optional<SplittingMeasures> splitting;  ///< if they adapt, and there is capillary flow
    Tallies tallies;                             ///< the sums that all the above come from
};

}  // namespace chhs
