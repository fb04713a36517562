// The power spectrum of a field.
#pragma once

#include <functional>
#include <span>

#include "solver/pressure/poisson.hpp"

namespace chhs {

using ModeVisitor = std::function<void(std::span<const double> wavenumber, std::span<const double> power)>;

/// As Solver::visit_modes().
void visit_modes_of(const double* field, const Domain& domain, Poisson& poisson, const ModeVisitor& visit);

/// Where the spectrum of a case is taken: on its grid, or, if that is refined and large, on one with wider cells.
Grid spectrum_grid(const Case& setup);

/// For a field of a refined grid, whose means on spectrum_grid() are transformed on the host.
void visit_modes_of_copy(const double* field, const Domain& domain, const Case& setup, const ModeVisitor& visit);

}  // namespace chhs
