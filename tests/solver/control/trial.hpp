// Made-up steps in a unit square of 10 x 10 cells, with epsilon = 0.1 and time.tolerance = 1e-3.
#pragma once

#include "solver/control/criteria.hpp"
#include "support/cases.hpp"

namespace chhs::test {

inline Case unit_square() {
    Case setup;
    setup.grid = square_cells({10, 10}, 0.1);
    setup.model = {.epsilon = 0.1};
    setup.time = {.end = 1, .step = 1e-3, .order = 2, .tolerance = 1e-3};
    return setup;
}

/// A step without predictor error, in a run that is far from steady.
inline Trial flawless_trial(double dt) {
    Trial trial{.time = 1e6, .dt = dt, .dissipation = 1, .step = {}};
    trial.step.state.surface_energy = 1;
    trial.step.flow.diffusive_dissipation = 1;
    trial.step.estimate = {.extrapolates = true, .change_squared = 1e-4};
    return trial;
}

}  // namespace chhs::test
