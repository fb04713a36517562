// The linear stability of a uniform mixture: a wave of wavenumber k grows in proportion to
// k^2 (1 - 3 phi^2 - epsilon^2 k^2).
#pragma once

#include <cmath>
#include <numbers>

namespace chhs {

inline constexpr double spinodal_phi = std::numbers::inv_sqrt3;

/// Whether it holds more than a trace of both fluids.
inline bool is_mixture(double phi) { return std::abs(phi) < 0.99; }

inline bool is_inside_spinodal(double phi) { return std::abs(phi) < spinodal_phi; }

/// Shorter waves decay in every mixture.
inline double shortest_unstable_wavelength(double epsilon) { return 2 * std::numbers::pi * epsilon; }

/// The wavelength that grows fastest. It is infinite outside the spinodal, where none grows.
inline double spinodal_wavelength(double epsilon, double phi) {
    if (!is_inside_spinodal(phi)) return HUGE_VAL;
    return shortest_unstable_wavelength(epsilon) * std::sqrt(2 / (1 - 3 * phi * phi));
}

}  // namespace chhs
