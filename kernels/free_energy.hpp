// The free energy of the mixture. No other file knows its form. It is the quartic double well
//
//     f(phi) = (phi^2 - 1)^2 / 4
//
// A step takes its convex part at the new phi, and its concave part at the known one (the convex split):
//
//     mu = f'(phi) + S (phi - known) - epsilon^2 lap phi,        S = -min f''
#pragma once

#include <array>
#include <cmath>
#include <numbers>

#include "chhs/case.hpp"
#include "kernels/number.hpp"

namespace chhs {

class FreeEnergy {
public:
    FreeEnergy() = default;
    explicit FreeEnergy(const Model& /*model*/) {}

    /// f(phi), which is 0 in the wells.
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number density(Number phi) const {
        const Number well = phi * phi - 1;
        return 0.25 * well * well;
    }

    /// f(phi) - f(old), without cancellation.
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number density_change(Number phi, Number old) const {
        const Number well = phi * phi - 1, well_change = (phi - old) * (phi + old);
        return 0.25 * well_change * (2 * well - well_change);
    }

    /// f'(phi) + S (phi - known), which rises with phi.
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number split_derivative(Number phi, Number known) const {
        return phi * phi * phi - known;
    }

    template <class Number>
    [[nodiscard]] CHHS_INLINE Number second_derivative(Number phi) const {
        return 3 * phi * phi - 1;
    }

    /// The multigrid replaces the change of split_derivative() by the cubic (b^2 / 3) d + b d^2 + d^3 in the correction
    /// d, which rises for any b. This is b. Newton's method needs only the slope to match: b^2 = 3 (f'' + S).
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number local_cubic(Number phi) const {
        return 3 * phi;
    }

    /// A correction d that solves the local cubic leaves an error of about this times d^2. It is 0 if the cubic is
    /// exact.
    [[nodiscard]] double local_cubic_error() const { return 0; }

    /// phi, scaled so that the wells are at -1 and +1.
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number normalised(Number phi) const {
        return phi;
    }

    /// The phi of the two phases that coexist.
    [[nodiscard]] std::array<double, 2> wells() const { return {-1, 1}; }

    /// Between these, f'' < 0 and a uniform mixture is unstable.
    [[nodiscard]] std::array<double, 2> spinodal() const { return {-std::numbers::inv_sqrt3, std::numbers::inv_sqrt3}; }

    /// A phi at which f'' has this value, which must not be below -S.
    [[nodiscard]] double phi_at_second_derivative(double value) const { return std::sqrt((1 + value) / 3); }

    /// S
    [[nodiscard]] double stabilisation() const { return 1; }

    /// The surface energy of a flat interface, per unit of area, over epsilon.
    [[nodiscard]] double tension() const { return 2 * std::numbers::sqrt2 / 3; }

    /// A flat interface is as steep as tanh(x / (sqrt(2) width epsilon)), when normalised.
    [[nodiscard]] double width() const { return 1; }

    // A wall that prefers one fluid adds k g(phi) to the density, in the cells beside it. g = phi^3 / 3 - phi is level
    // in both wells. Young's law gives k.

    /// k, for a cell whose area of wall equals its volume.
    [[nodiscard]] double wall_strength(double epsilon, double cosine_of_angle) const {
        return epsilon * cosine_of_angle / std::numbers::sqrt2;
    }

    template <class Number>
    [[nodiscard]] CHHS_INLINE Number wall_density(Number k, Number phi) const {
        return k * phi * (phi * phi * (1.0 / 3) - 1);
    }

    template <class Number>
    [[nodiscard]] CHHS_INLINE Number wall_density_change(Number k, Number phi, Number old) const {
        return k * (phi - old) * ((phi * phi + phi * old + old * old) * (1.0 / 3) - 1);
    }

    /// What a wall adds to split_derivative(). The sum is (phi + k / 3)^3 plus a constant, so it still rises.
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number wall_split_derivative(Number k, Number phi, Number known) const {
        return k * (phi * phi - 1 + k * (1.0 / 3) * (phi - known));
    }

    /// The local_cubic() of that sum, from the one without the wall.
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number with_wall(Number cubic, Number k) const {
        return cubic + k;
    }
};

}  // namespace chhs
