// The stages around the multigrid, which solves for phi and mu in
//
//     phi - div(D grad mu) = source + dt (s - div(c u0)),      mu = phi^3 - known phi - epsilon^2 lap phi.
#pragma once

#include "kernels/equations/phase.hpp"
#include "kernels/fluid.hpp"
#include "kernels/stages/conductance.hpp"

namespace chhs {

/// What a step takes as known. At first order `phi` is the present one.
struct StepInputs {
    const double* phi = nullptr;
    const double* pressure = nullptr;
    const double* present_phi = nullptr;
    double source_share = 0;  ///< the source lies this far along the way from the present phi to `phi`
    double dt = 0;
};

/// Writes the finest level's equations for a correction to (phi, mu). The residuals are formed in double.
template <class Real>
struct Assemble {
    using Totals = Tallied<Slot::assemble, 2>;
    enum Value { conductance, phi_inflow, stiffness_flux, face_values };
    enum Sum { phi_sum, change_squared };

    Fluid fluid;
    StepInputs known;
    const double* phi;
    const double* mu;
    Level<Real> level;

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& /*sums*/) const {
        using Number = typename Face::Number;
        const auto scale = known.dt * face.coupling;
        const Number face_phi = face.mean(known.phi);
        Number total = scale * fluid.diffusivity_scale * fluid.mobility(face_phi), inflow = total * face.jump(mu);
        if (fluid.flows) {
            const FaceFlow<Number> flow(fluid, face, {known.phi, mu, known.pressure}, face_phi);
            const Number advection = scale * flow.darcy * flow.carried;
            total += fluid.capillarity * flow.carried * advection;
            inflow += advection * flow.resistance;
        }
        return {total, inflow, fluid.epsilon_squared * face.coupling * face.jump(phi)};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& site, const Faces& faces, Sums& sums) const {
        const auto here = site[phi], present = site[known.present_phi];
        auto change = here - present;
        if (known.source_share != 0) change -= known.source_share * (site[known.phi] - present);
        auto inflow = faces.net(phi_inflow), b = 3 * here;
        if (fluid.sources.exist()) inflow += known.dt * fluid.carried_source(fluid.sources.net(site, site[known.phi]));
        if (fluid.wetting != nullptr) b += site[fluid.wetting];
        site.set(level.terms, r1_term, inflow - change);
        site.set(level.terms, r2_term,
                 fluid.well_slope(site, here, site[known.phi]) - faces.net(stiffness_flux) - site[mu]);
        site.set(level.terms, b_term, b);
        set_conductance(level, site, faces, conductance);
        sums.add(phi_sum, here);
        sums.add(change_squared, change * change);
    }
};

/// Adds a correction to (phi, mu), with the constant that restores the mass.
template <class Real>
struct Fold {
    using Totals = Tallied<>;

    SplitArray<Real> correction;
    double shift;
    double* phi;
    double* mu;

    template <class Site, class Sums>
    CHHS_INLINE void on_cell(const Site& site, Sums& /*sums*/) const {
        site.set(phi, site[phi] + (widened(site.get(correction, f_part)) + shift));
        site.set(mu, site[mu] + widened(site.get(correction, m_part)));
    }
};

/// mu = phi^3 - phi - epsilon^2 lap phi, for the first state.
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
        site.set(mu, fluid.well_slope(site, here, here) - faces.net(stiffness_flux));
    }
};

}  // namespace chhs
