// The material laws and Darcy's law, on a face.
#pragma once

#include <cmath>

#include "kernels/mesh.hpp"

namespace chhs {

struct Fluid {
    double epsilon_squared = 0;
    double capillarity = 0;  ///< gamma / epsilon
    double buoyancy = 0;     ///< lambda
    double mean_phi = 0;
    double inverse_peclet = 1;
    double mean_drag = 1;  ///< 12 eta = mean_drag + drag_slope * phi
    double drag_slope = 0;
    double mean_darcy = 1;  ///< 1 / mean_drag
    bool equal_viscosities = true;
    bool degenerate = false;
    double constant_mobility = 1;
    double floor_squared = 0;  ///< of the degenerate mobility
    PerAxis<double> inverse_spacing{};

    /// 1 / (12 eta(phi))
    [[nodiscard]] CHHS_INLINE double darcy(double phi) const {
        if (equal_viscosities) return mean_darcy;
        const double at_least = phi < -1 ? -1 : phi;
        return 1 / (mean_drag + drag_slope * (at_least > 1 ? 1 : at_least));
    }

    /// m(phi) / Pe
    [[nodiscard]] CHHS_INLINE double diffusivity(double phi) const {
        const double well = 1 - phi * phi;
        return inverse_peclet * (degenerate ? std::sqrt(well * well + floor_squared) : constant_mobility);
    }

    /// The downward force of buoyancy.
    [[nodiscard]] CHHS_INLINE double weight(int axis, double phi) const {
        return axis == layer_axis ? buoyancy * (phi - mean_phi) : 0;
    }
};

/// The face between two cells.
struct Face {
    int axis;
    Index below;
    Index above;

    [[nodiscard]] CHHS_INLINE double mean(const double* field) const { return 0.5 * (field[below] + field[above]); }
    [[nodiscard]] CHHS_INLINE double jump(const double* field) const { return field[above] - field[below]; }
};

/// Darcy's law on one face, with the phi and the pressure that a step takes as known.
struct FaceFlow {
    double phi;
    double darcy;
    double mu_gradient;
    double force;  ///< -(grad p + (gamma / epsilon) phi grad mu + lambda (phi - mean phi) up)

    CHHS_INLINE FaceFlow(const Fluid& fluid, Face face, const double* known_phi, const double* pressure,
                         const double* mu)
        : phi(face.mean(known_phi)),
          darcy(fluid.darcy(phi)),
          mu_gradient(face.jump(mu) * fluid.inverse_spacing[face.axis]),
          force(-(face.jump(pressure) * fluid.inverse_spacing[face.axis] + fluid.capillarity * phi * mu_gradient +
                  fluid.weight(face.axis, phi))) {}

    [[nodiscard]] CHHS_INLINE double velocity() const { return darcy * force; }
};

/// What a stage computed on the faces of one cell, `N` numbers for each. They are zero on a wall.
template <int Dims, int N>
struct CellFaces {
    std::array<std::array<double, N>, Dims> lower, upper;

    /// What leaves through the upper faces less what enters through the lower ones.
    [[nodiscard]] CHHS_INLINE double net(int value) const {
        double sum = upper[0][value] - lower[0][value];
        for (int axis = 1; axis < Dims; ++axis) sum += upper[axis][value] - lower[axis][value];
        return sum;
    }

    /// The sum over the lower faces. Over all cells, that counts each face once.
    [[nodiscard]] CHHS_INLINE double own(int value) const {
        double sum = lower[0][value];
        for (int axis = 1; axis < Dims; ++axis) sum += lower[axis][value];
        return sum;
    }
};

}  // namespace chhs
