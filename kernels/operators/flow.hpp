// The operators that evaluate the velocity. It is never stored: its inputs take less memory traffic than it would.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/spectral.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// Tallies what the flow and the diffusion dissipate, and the power that feeds them.
struct MeasureFlow {
    using Totals = Tallied<Slot::flow, 5, 1>;
    static constexpr int face_values = 0;
    enum Sum { speed_squared, viscous, diffusive, power, mu_sum };  ///< the diffusive one in units of its scale
    enum Max { courant_rate };

    Fluid fluid;
    FlowFields fields;
    const double* diffusing_mu;

    /// Returns minus the volume flux through the face, per unit of a cell's volume. The power is that of buoyancy. At
    /// gamma = 0 it is instead the rate at which the flow raises the surface energy.
    template <class Face, class Sums>
    CHHS_INLINE typename Face::Number reverse_flux(const Face& face, Sums& sums) const {
        using Number = typename Face::Number;
        const Number phi = face.mean(fields.phi), mu_jump = face.jump(diffusing_mu);
        sums.add(diffusive, face.coupling * mu_jump * mu_jump * fluid.mobility(phi));
        if (!fluid.flows) return 0;

        const FaceFlow<Number> flow(fluid, face, fields, phi);
        const Number back = flow.darcy * flow.driving_gradient, crossing = face.coupling * back;
        sums.add(speed_squared, crossing * back);
        sums.add(viscous, crossing * flow.driving_gradient);
        if (fluid.capillarity == 0) {
            sums.add(power, -flow.advected * mu_jump * crossing);
        } else if (face.rises() && fluid.buoyancy != 0) {
            sums.add(power, flow.buoyancy_force * crossing);
        }
        // The least force drives a fast flow in a very thin fluid. But c is near 0 there, so it limits no step.
        Number carrying = crossing;
        if (fluid.clips_advected) carrying = clipped(flow.advected) * crossing;
        sums.raise(courant_rate, magnitude(carrying));
        return crossing;
    }

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& sums) const {
        reverse_flux(face, sums);
        return {};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& site, const Faces& /*faces*/, Sums& sums) const {
        sums.add(mu_sum, site[fields.mu]);
    }
};

/// Writes div u - q as well.
struct Divergence {
    using Totals = MeasureFlow::Totals;
    static constexpr bool needs_uniform_grid = true;
    enum Value { reverse_flux, face_values };

    MeasureFlow flow;
    SourceField result;

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& sums) const {
        return {flow.reverse_flux(face, sums)};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& site, const Faces& faces, Sums& sums) const {
        auto excess = -faces.net(reverse_flux);
        if (flow.fluid.sources.exist()) excess -= flow.fluid.sources.net(site, site[flow.fields.phi]).volume;
        site.set(result, excess);
        flow.on_cell(site, faces, sums);
    }
};

/// Writes u - grad(new pressure - pressure) / (12 eta_min), as the mean of each cell's faces. That is (2.7) of the
/// paper with eta_min in place of eta(phi), so that (2.3) makes its divergence q.
struct CellVelocity {
    using Totals = Tallied<>;
    enum Value { velocity, face_values };

    Fluid fluid;
    FlowFields fields;
    const double* new_pressure;
    double largest_darcy;  ///< 1 / (12 eta_min)
    EndWalls walls;
    PerAxis<double*> components;

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& /*sums*/) const {
        const FaceFlow<typename Face::Number> flow(fluid, face, fields, face.mean(fields.phi));
        const auto increment = face.jump(new_pressure) - face.jump(fields.pressure);
        return {-face.per_length * (flow.darcy * flow.driving_gradient + largest_darcy * increment)};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& site, const Faces& faces, Sums& /*sums*/) const {
        for_each_index<Site::dims>([&](int axis) {
            auto sum = faces.lower[axis][velocity] + faces.upper[axis][velocity];
            if (axis == layer_axis) walls.beside(site, [&](auto speed) { sum += speed; });
            site.set(components[axis], 0.5 * sum);
        });
    }
};

}  // namespace chhs
