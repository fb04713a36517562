// What a step reports of itself. Each is an integral over the box, unless it is an extreme.
#pragma once

#include "solver/multigrid.hpp"

namespace chhs {

struct StateMeasures {
    double mass = 0;
    double surface_energy = 0;
    double pressure_gradient_squared = 0;  ///< of a lagged pressure; else 0
    double phi_min = 0, phi_max = 0;
    double wall_energy = 0;  ///< a part of the surface energy, of either sign
};

/// A lagged step takes u before the pressure's correction.
struct FlowMeasures {
    double speed_squared = 0;
    double correction_squared = 0;  ///< of the correction; less this, the above is that of the corrected velocity
    double viscous_dissipation = 0;
    double diffusive_dissipation = 0;
    double power = 0;             ///< as in MeasureFlow, with that of the sources
    double fastest_crossing = 0;  ///< cells per unit time, or a cell's volumes that a source brings or takes
    double pressure_drop = 0, outlet_phi = 0;
};

struct StepReport {
    SolveReport pressure, phase;  ///< unless both converged, nothing below is set
    StateMeasures state;
    FlowMeasures flow;
    double surface_change = 0;  ///< the rise of the surface energy, to all its digits
    bool extrapolates = false;  ///< whether there were two states to draw a line through
    Tally estimate;             ///< of the stage Estimate, if the steps adapt

    [[nodiscard]] bool solved() const { return pressure.converged && phase.converged; }
};

}  // namespace chhs
