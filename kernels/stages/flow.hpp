// The stages that evaluate the velocity. It is never stored: its inputs take less memory traffic than it would.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// Tallies what the flow and the diffusion dissipate, and the power that feeds them.
struct MeasureFlow : Tallied<Slot::flow, 5, 1> {
    enum Value { speed_squared, viscous, diffusive, power, crossing_rate, face_values };
    static constexpr int mu_sum = crossing_rate;  ///< the sums before it are those of the values
    enum Max { fastest_crossing };

    Fluid fluid;
    FlowFields fields;
    const double* diffusing_mu;

    /// The power is that of buoyancy. Without capillarity the interfaces take none of that, and it is the rate at which
    /// the flow raises the surface energy instead.
    [[nodiscard]] CHHS_INLINE std::array<double, face_values> values_on(Face face, const FaceFlow& flow,
                                                                        double crossing) const {
        const double u = flow.velocity(), gradient = face.jump(diffusing_mu) * fluid.inverse_spacing[face.axis];
        const double stretching = flow.carried * gradient, lift = -fluid.weight(face.axis, flow.phi);
        return {u * u, u * flow.force, fluid.diffusivity(flow.phi) * gradient * gradient,
                (fluid.capillarity == 0 ? stretching : lift) * u, crossing * fluid.inverse_spacing[face.axis]};
    }

    /// A very thin fluid swirls fast at the least force, but carries nothing: its crossings do not count.
    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        const FaceFlow flow(fluid, face, fields);
        return values_on(face, flow, Fluid::clipped(flow.carried) * flow.velocity());
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        double fastest = 0;
        for (const auto& face : faces.lower) fastest = larger(fastest, std::fabs(face[crossing_rate]));
        return {{faces.own(speed_squared), faces.own(viscous), faces.own(diffusive), faces.own(power),
                 fields.mu[site.cell]},
                {fastest}};
    }
};

/// Writes div u as well.
struct Divergence : MeasureFlow {
    double* result;

    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        const FaceFlow flow(fluid, face, fields);
        return values_on(face, flow, flow.velocity());
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        result[site.cell] = faces.net(crossing_rate);
        return MeasureFlow::on_cell(site, faces);
    }
};

/// Writes u - grad(new pressure - pressure) / (12 eta_min), which has no divergence, as the mean of each cell's faces.
struct CellVelocity : Tallied<> {
    enum Value { velocity, face_values };

    Fluid fluid;
    FlowFields fields;
    const double* new_pressure;
    double largest_darcy;  ///< 1 / (12 eta_min)
    Index first_cell;      ///< the cell whose x, y and z components start `components`
    double* components;

    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        const double increment =
            (face.jump(new_pressure) - face.jump(fields.pressure)) * fluid.inverse_spacing[face.axis];
        return {FaceFlow(fluid, face, fields).velocity() - largest_darcy * increment};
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
