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
    double carried_limit = HUGE_VAL;  ///< 1 with the exact pressure
    double phi_at_rest = 0;  ///< r with the exact pressure: near the thin fluid's phi if the viscosities are far apart

    CHHS_INLINE static double clipped(double phi, double limit = 1) {
        const double at_least = phi < -limit ? -limit : phi;
        return at_least > limit ? limit : at_least;
    }

    /// c, the part of phi that the flow carries. A constant makes no difference to a flow without divergence, and r
    /// keeps c / eta bounded at any ratio of the viscosities.
    [[nodiscard]] CHHS_INLINE double carried(double phi) const { return clipped(phi, carried_limit) - phi_at_rest; }

    /// 1 / (12 eta(phi))
    [[nodiscard]] CHHS_INLINE double darcy(double phi) const {
        if (equal_viscosities) return mean_darcy;
        return 1 / (mean_drag + drag_slope * clipped(phi));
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

    template <class Real>
    [[nodiscard]] CHHS_INLINE Real jump(const Real* field) const {
        return field[above] - field[below];
    }
};

/// The fields that Darcy's law takes a velocity from.
struct FlowFields {
    const double* phi = nullptr;
    const double* mu = nullptr;
    const double* pressure = nullptr;
};

/// Darcy's law on one face.
struct FaceFlow {
    double phi;
    double carried;
    double darcy;
    double mu_gradient;
    double force;  ///< -(grad p + (gamma / epsilon) c grad mu + lambda (phi - mean phi) up)

    CHHS_INLINE FaceFlow(const Fluid& fluid, Face face, const FlowFields& fields)
        : phi(face.mean(fields.phi)),
          carried(fluid.carried(phi)),
          darcy(fluid.darcy(phi)),
          mu_gradient(face.jump(fields.mu) * fluid.inverse_spacing[face.axis]),
          force(-(face.jump(fields.pressure) * fluid.inverse_spacing[face.axis] +
                  fluid.capillarity * carried * mu_gradient + fluid.weight(face.axis, phi))) {}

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
