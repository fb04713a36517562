// The operators of conjugate gradients on div u = q, which is A p = b with A = -div(w grad).
// In a projection, w is that of eta_min everywhere.
//
// The pressure and the first residual are double. The residual r, the search direction d and its image A d are `Real`.
// The image is formed from the rounded d that is added to the pressure, so r stays the residual of that pressure.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/operators/conductance.hpp"

namespace chhs {

/// The velocity whose divergence is to be q, where u0 is Darcy's velocity at the pressure p0.
enum class PressureEquation {
    darcy,      ///< Darcy's velocity at the unknown pressure p
    projection  ///< u0 - grad(p - p0) / (12 eta_min)
};

/// Writes the finest level's equation for a correction to the pressure, with r = q - div u.
template <class Real>
struct AssemblePressure {
    using Totals = Tallied<Slot::assemble, 2>;
    enum Value { conductance, reverse_flux, face_values };
    enum Sum { pressure_sum, energy };  ///< the energy is the dissipation, times the scale

    Fluid fluid;
    PressureEquation equation;
    FlowFields fields;  ///< with p0 for a projection, and else with p
    const double* pressure;
    double largest_darcy;  ///< 1 / (12 eta_min)
    double scale;          ///< of the whole equation, which keeps the conductances near 1 in any units
    Level<Real> level;

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& sums) const {
        const FaceFlow<typename Face::Number> flow(fluid, face, fields, face.mean(fields.phi));
        const auto total = scale * face.coupling * flow.darcy, back = total * flow.driving_gradient;
        sums.add(energy, back * flow.driving_gradient);
        if (equation == PressureEquation::darcy) return {total, back};
        const auto constant = scale * face.coupling * largest_darcy;
        return {constant, back + constant * (face.jump(pressure) - face.jump(fields.pressure))};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& site, const Faces& faces, Sums& sums) const {
        auto residual = faces.net(reverse_flux);
        if (fluid.sources.exist()) residual += scale * fluid.sources.net(site, site[fields.phi]).volume;
        site.set(level.terms, 0, residual);
        set_conductance(level, site, faces, conductance);
        sums.add(pressure_sum, site[pressure]);
    }
};

/// d = z + beta * d, where z is the preconditioned residual. At a beta of 0, d may hold anything.
template <class Real>
struct UpdateDirection {
    using Totals = Tallied<>;

    SplitArray<Real> preconditioned;
    Real beta;
    Real* direction;

    template <class Site, class Sums>
    CHHS_INLINE void on_cell(const Site& site, Sums& /*sums*/) const {
        const auto z = site.get(preconditioned, 0);
        site.set(direction, beta == 0 ? z : z + beta * site[direction]);
    }
};

/// Writes A d.
template <class Real>
struct MultiplyDirection {
    using Totals = Tallied<Slot::pressure, 4>;
    enum Value { reverse_flux, face_values };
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
        site.set(image, 0, -faces.net(reverse_flux));
        sums.add(direction_sum, d);
        sums.add(times_residual, d * r);
        sums.add(residual_sum, r);
    }
};

/// Moves the pressure by alpha * d, and the residual with it. It removes the mean of both.
template <class Real>
struct UpdateSolution {
    using Totals = Tallied<>;

    SplitArray<Real> residual;
    const Real* direction;
    SplitArray<Real> image;
    double alpha;
    double mean_pressure;
    Real mean_residual;
    double* pressure;

    template <class Site, class Sums>
    CHHS_INLINE void on_cell(const Site& site, Sums& /*sums*/) const {
        site.set(pressure, site[pressure] + (alpha * widened(site[direction]) - mean_pressure));
        site.set(residual, 0, site.get(residual, 0) - (Real(alpha) * site.get(image, 0) + mean_residual));
    }
};

}  // namespace chhs
