// What follows from the free energy: the two phases, their interface, and the stability of a uniform mixture.
//
// In a uniform mixture, a wave of wavenumber k grows in proportion to k^2 (-f''(phi) - epsilon^2 k^2).
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <string>

#include "kernels/free_energy.hpp"

namespace chhs {

/// Curvature and the error in time take the normalised phi a little beyond 1, but not beyond this.
inline constexpr double largest_usual_phi = 1.3;

/// A region is a domain of one phase where the normalised |phi| is beyond this. Curvature can keep it from reaching 1.
inline constexpr double domain_phi = 0.9;

class Mixture : public FreeEnergy {
public:
    explicit Mixture(const Model& model) : FreeEnergy(model), epsilon_(model.epsilon) {}

    /// Half the distance between the wells.
    [[nodiscard]] double amplitude() const { return (wells()[1] - wells()[0]) / 2; }

    /// The inverse of normalised().
    [[nodiscard]] double from_normalised(double value) const { return amplitude() * (value - normalised(0.0)); }

    void normalise(std::span<double> phi) const {
        for (double& value : phi) value = normalised(value);
    }

    /// The largest normalised |phi| in a range of phi.
    [[nodiscard]] double extreme(double lowest, double highest) const {
        return std::max(-normalised(lowest), normalised(highest));
    }

    /// The larger of a function's values in the two wells.
    template <class Function>
    [[nodiscard]] double largest_in_wells(const Function& function) const {
        return std::max(function(wells()[0]), function(wells()[1]));
    }

    /// Whether it holds more than a trace of both phases.
    [[nodiscard]] bool has_both_phases(double mean_phi) const { return std::abs(normalised(mean_phi)) < 0.99; }

    /// The length that the cells must resolve.
    [[nodiscard]] double interface_width() const { return width() * epsilon_; }

    /// The surface energy of a flat interface, per unit of area.
    [[nodiscard]] double interface_energy() const { return tension() * epsilon_; }

    /// Whether any phi in the range is unstable.
    [[nodiscard]] bool overlaps_spinodal(double lowest, double highest) const {
        return lowest < spinodal()[1] && highest > spinodal()[0];
    }

    [[nodiscard]] bool is_inside_spinodal(double phi) const { return overlaps_spinodal(phi, phi); }
    [[nodiscard]] double spinodal_centre() const { return (spinodal()[0] + spinodal()[1]) / 2; }

    /// Shorter waves decay at every phi.
    [[nodiscard]] double shortest_unstable_wavelength() const {
        return 2 * std::numbers::pi * epsilon_ / std::sqrt(stabilisation());
    }

    /// The wavelength that grows fastest. It is infinite outside the spinodal, where none grows.
    [[nodiscard]] double spinodal_wavelength(double phi) const {
        if (!is_inside_spinodal(phi)) return HUGE_VAL;
        return 2 * std::numbers::pi * epsilon_ * std::sqrt(2 / -second_derivative(phi));
    }

    /// The same, at the phi that is most unstable.
    [[nodiscard]] double shortest_spinodal_wavelength() const {
        return shortest_unstable_wavelength() * std::numbers::sqrt2;
    }

    // For messages.

    [[nodiscard]] std::string wells_text() const;            ///< such as "phi = -1 and 1"
    [[nodiscard]] std::string spinodal_text() const;         ///< such as "|phi| < 0.577"
    [[nodiscard]] std::string interface_width_text() const;  ///< such as "model.epsilon = 0.01"

private:
    double epsilon_;
};

}  // namespace chhs
