// The power spectrum of a field.
#pragma once

#include <functional>
#include <span>

#include "solver/poisson.hpp"

namespace chhs {

using ModeVisitor = std::function<void(std::span<const double> wavenumber, std::span<const double> power)>;

/// As Solver::visit_modes().
void visit_modes_of(const double* field, const Domain& domain, Poisson& poisson, const ModeVisitor& visit);

}  // namespace chhs
