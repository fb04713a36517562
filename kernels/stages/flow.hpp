// The stages that evaluate the velocity. It is never stored: its inputs take less memory traffic than it would.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// Writes div u, and tallies what the flow and the diffusion dissipate.
struct Divergence : Tallied<Slot::flow, 4, 1> {
    enum Value { speed_squared, viscous, diffusive, buoyant_power, crossing_rate, face_values };  // sums: the first 4
    enum Max { fastest_crossing };

    Fluid fluid;
    const double* phi;
    const double* pressure;
    const double* mu;
    double* divergence;

    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        const FaceFlow flow(fluid, face, phi, pressure, mu);
        const double u = flow.velocity();
        return {u * u, u * flow.force, fluid.diffusivity(flow.phi) * flow.mu_gradient * flow.mu_gradient,
                -fluid.weight(face.axis, flow.phi) * u, u * fluid.inverse_spacing[face.axis]};
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        divergence[site.cell] = faces.net(crossing_rate);
        double fastest = 0;
        for (const auto& face : faces.lower) fastest = larger(fastest, std::fabs(face[crossing_rate]));
        return {{faces.own(speed_squared), faces.own(viscous), faces.own(diffusive),
                 faces.lower[layer_axis][buoyant_power]},
                {fastest}};
    }
};

/// Writes u - grad(new pressure - pressure) / (12 eta_min), which has no divergence, as the mean of each cell's faces.
struct CellVelocity : Tallied<> {
    enum Value { velocity, face_values };

    Fluid fluid;
    const double* phi;
    const double* pressure;
    const double* mu;
    const double* new_pressure;
    double largest_darcy;  ///< 1 / (12 eta_min)
    Index first_cell;      ///< the cell whose x, y and z components start `components`
    double* components;

    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        const double increment = (face.jump(new_pressure) - face.jump(pressure)) * fluid.inverse_spacing[face.axis];
        return {FaceFlow(fluid, face, phi, pressure, mu).velocity() - largest_darcy * increment};
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        for (int axis = 0; axis < Dims; ++axis) {
            const int component = axis == x_axis ? 0 : axis == layer_axis ? Dims - 1 : 1;
            components[(site.cell - first_cell) * Dims + component] =
                0.5 * (faces.lower[axis][velocity] + faces.upper[axis][velocity]);
        }
        return {};
    }
};

}  // namespace chhs
