// The pressure at which the velocity of a state has no divergence.
#pragma once

#include "solver/history.hpp"
#include "solver/poisson.hpp"

namespace chhs {

/// Sets the pressure of a first state, working in the fields of the two others. Throws NumericalError if it fails.
void balance_pressure(const Domain& domain, Poisson& poisson, const Fluid& fluid, const History& history);

}  // namespace chhs
