// The stages of conjugate gradients on div u = q, which is A p = b with A = -div(grad / (12 eta)).
//
// The pressure and the first residual are double. The residual r, the direction d and its image A d are `Real`. The
// image is formed from the very d that is added to the pressure, so the rounding of d does not part r from the
// pressure.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/stages/conductance.hpp"

namespace chhs {

/// Writes the finest level's equation for a correction to the pressure, with r = q - div u. A lagged step on a refined
/// grid solves for the pressure in u = Darcy's velocity - largest_darcy grad(pressure - that of `fields`).
template <class Real>
struct AssemblePressure {
    using Totals = Tallied<Slot::assemble, 2>;
    enum Value { conductance, backflow, face_values };
    enum Sum { pressure_sum, energy };  ///< the energy is the dissipation, times the scale

    Fluid fluid;
    FlowFields fields;
    const double* pressure;
    double largest_darcy;  ///< 0 for the exact pressure, which is that of `fields`
    double scale;          ///< of the whole equation, which keeps the conductances near 1 in any units
    Level<Real> level;

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& sums) const {
        const FaceFlow<typename Face::Number> flow(fluid, face, fields, face.mean(fields.phi));
        const auto total = scale * face.coupling * flow.darcy, back = total * flow.resistance;
        sums.add(energy, back * flow.resistance);
        if (largest_darcy == 0) return {total, back};
        const auto even = scale * face.coupling * largest_darcy;
        return {even, back + even * (face.jump(pressure) - face.jump(fields.pressure))};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& site, const Faces& faces, Sums& sums) const {
        auto residual = faces.net(backflow);
        if (fluid.sources.exist()) residual += scale * fluid.sources.net(site, site[fields.phi]).volume;
        site.set(level.terms, 0, residual);
        set_conductance(level, site, faces, conductance);
        sums.add(pressure_sum, site[pressure]);
    }
};

/// d = z + weight * d, with z from a cycle. At a weight of 0, d may hold anything.
template <class Real>
struct TurnDirection {
    using Totals = Tallied<>;

    SplitArray<Real> preconditioned;
    Real weight;
    Real* direction;

    template <class Site, class Sums>
    CHHS_INLINE void on_cell(const Site& site, Sums& /*sums*/) const {
        const auto z = site.get(preconditioned, 0);
        site.set(direction, weight == 0 ? z : z + weight * site[direction]);
    }
};

/// Writes A d.
template <class Real>
struct MapDirection {
    using Totals = Tallied<Slot::pressure, 4>;
    enum Value { backflow, face_values };
    enum Sum { direction_sum, times_image, times_residual, residual_sum };

    Level<Real> level;
    const Real* direction;
    SplitArray<Real> image;

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& sums) const {
        const auto jump = widened(face.jump(direction));
        const auto back = widened(face.conductance(level.conductance)) * jump;
        sums.add(times_image, back * jump);
        return {back};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& site, const Faces& faces, Sums& sums) const {
        const auto d = widened(site[direction]), r = widened(site.get(level.terms, 0));
        site.set(image, 0, -faces.net(backflow));
        sums.add(direction_sum, d);
        sums.add(times_residual, d * r);
        sums.add(residual_sum, r);
    }
};

/// Moves the pressure by length * d, and the residual with it. Both lose their means.
template <class Real>
struct Descend {
    using Totals = Tallied<>;

    SplitArray<Real> residual;
    const Real* direction;
    SplitArray<Real> image;
    double length;
    double mean_pressure;
    Real mean_residual;
    double* pressure;

    template <class Site, class Sums>
    CHHS_INLINE void on_cell(const Site& site, Sums& /*sums*/) const {
        site.set(pressure, site[pressure] + (length * widened(site[direction]) - mean_pressure));
        site.set(residual, 0, site.get(residual, 0) - (Real(length) * site.get(image, 0) + mean_residual));
    }
};

}  // namespace chhs
