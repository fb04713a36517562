// The operators around the multigrid, which solves stage 1 of a step for phi and mu:
//
//     phi - div(D grad mu) = history + dt (s - div(c u0))
//     mu = split_derivative(phi, phi*) - epsilon^2 lap phi
#pragma once

#include "kernels/equations/phase.hpp"
#include "kernels/fluid.hpp"
#include "kernels/operators/conductance.hpp"

namespace chhs {

/// What stage 1 takes as known. At first order phi* is the present phi, and so is the history.
struct KnownTerms {
    const double* phi = nullptr;       ///< phi*
    const double* pressure = nullptr;  ///< in u0; null without flow
    const double* present_phi = nullptr;
    double history_weight = 0;  ///< history = present phi + history_weight (phi* - present phi)
    double dt = 0;              ///< the effective step of BDF2
};

/// Begins a Newton iteration: writes the residuals, the conductance D and the local cubic at (phi, mu) into the finest
/// level. The residuals are formed in double.
template <class Real>
struct Assemble {
    using Totals = Tallied<Slot::assemble, 2>;
    enum Value { conductance, phi_inflow, stiffness_flux, face_values };
    enum Sum { phi_sum, change_squared };

    Fluid fluid;
    KnownTerms known;
    const double* phi;
    const double* mu;
    Level<Real> level;

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& /*sums*/) const {
        using Number = typename Face::Number;
        const auto scale = known.dt * face.coupling;
        const Number face_phi = face.mean(known.phi);
        Number total = scale * fluid.diffusivity_scale * fluid.mobility(face_phi);  // D
        Number inflow = total * face.jump(mu);
        if (fluid.flows) {
            const FaceFlow<Number> flow(fluid, face, {known.phi, mu, known.pressure}, face_phi);
            const Number advection = scale * flow.darcy * flow.advected;
            total += fluid.capillarity * flow.advected * advection;
            inflow += advection * flow.driving_gradient;
        }
        return {total, inflow, fluid.epsilon_squared * face.coupling * face.jump(phi)};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& site, const Faces& faces, Sums& sums) const {
        const auto here = site[phi], present = site[known.present_phi];
        auto change = here - present;
        if (known.history_weight != 0) change -= known.history_weight * (site[known.phi] - present);
        auto inflow = faces.net(phi_inflow), cubic = fluid.free_energy.local_cubic(here);
        if (fluid.sources.exist()) inflow += known.dt * fluid.advected_source(fluid.sources.net(site, site[known.phi]));
        if (fluid.wetting != nullptr) cubic = fluid.free_energy.with_wall(cubic, site[fluid.wetting]);
        site.set(level.terms, phi_residual, inflow - change);
        site.set(level.terms, mu_residual,
                 fluid.split_derivative(site, here, site[known.phi]) - faces.net(stiffness_flux) - site[mu]);
        site.set(level.terms, quadratic_term, cubic);
        set_conductance(level, site, faces, conductance);
        sums.add(phi_sum, here);
        sums.add(change_squared, change * change);
    }
};

/// Ends a Newton iteration: adds the correction to (phi, mu), with the constant that restores the mass.
template <class Real>
struct AddCorrection {
    using Totals = Tallied<>;

    SplitArray<Real> correction;
    double shift;
    double* phi;
    double* mu;

    template <class Site, class Sums>
    CHHS_INLINE void on_cell(const Site& site, Sums& /*sums*/) const {
        site.set(phi, site[phi] + (widened(site.get(correction, phi_part)) + shift));
        site.set(mu, site[mu] + widened(site.get(correction, mu_part)));
    }
};

/// mu = f'(phi) - epsilon^2 lap phi, for the first state.
struct ChemicalPotential {
    using Totals = Tallied<>;
    enum Value { stiffness_flux, face_values };

    Fluid fluid;
    const double* phi;
    double* mu;

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& /*sums*/) const {
        return {fluid.epsilon_squared * face.coupling * face.jump(phi)};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& site, const Faces& faces, Sums& /*sums*/) const {
        const auto here = site[phi];
        site.set(mu, fluid.split_derivative(site, here, here) - faces.net(stiffness_flux));
    }
};

}  // namespace chhs
