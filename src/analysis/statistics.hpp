// The statistics of a frame, which docs/statistics.md defines.
#pragma once

#include <cstdint>
#include <vector>

#include "solver/solver.hpp"

namespace chhs {

/// A length is NaN where it is not defined, as in a uniform field.
struct FrameStatistics {
    std::vector<double> wavenumber;        ///< of each shell
    std::vector<double> structure_factor;  ///< the mean over each shell
    double length_moment = 0;
    double length_correlation = 0;
    double length_energy = 0;
    std::int64_t drops_plus = 0;
    std::int64_t drops_minus = 0;
};

/// Measures the solver's present state, a few layers at a time. Collective; the result is that of rank 0.
FrameStatistics measure_frame(Solver& solver, const Case& setup, Communicator& ranks);

}  // namespace chhs
