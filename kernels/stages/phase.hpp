// The stages around the multigrid, which solves for phi and mu in
//
//     phi - div(D grad mu) = source - dt div(c u0),      mu = phi^3 - known phi - epsilon^2 lap phi.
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
struct Assemble : Tallied<Slot::assemble, 2> {
    enum Value { conductance, phi_flux, stiffness_flux, face_values };
    enum Sum { phi_sum, change_squared };

    Fluid fluid;
    StepInputs known;
    const double* phi;
    const double* mu;
    Level<Real> level;

    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        const FaceFlow flow(fluid, face, {known.phi, mu, known.pressure});
        const double per_length = fluid.inverse_spacing[face.axis], per_area = per_length * per_length;
        const double diffusivity = fluid.diffusivity(flow.phi);
        return {known.dt * per_area * (diffusivity + fluid.capillarity * flow.carried * flow.carried * flow.darcy),
                known.dt * per_length * (flow.carried * flow.velocity() - diffusivity * flow.mu_gradient),
                fluid.epsilon_squared * per_area * face.jump(phi)};
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        const Index line = level.mesh.line(site.layer, site.row);
        const double here = phi[site.cell], present = known.present_phi[site.cell];
        const double change = here - present - known.source_share * (known.phi[site.cell] - present);
        const double potential = here * here * here - known.phi[site.cell] - faces.net(stiffness_flux);
        level.terms.row(line, r1_term, site.half)[site.pair] = Real(-change - faces.net(phi_flux));
        level.terms.row(line, r2_term, site.half)[site.pair] = Real(potential - mu[site.cell]);
        level.terms.row(line, b_term, site.half)[site.pair] = 3 * Real(here);
        for (int axis = 0; axis < Dims; ++axis) {
            level.conductance.row(line, axis, site.half)[site.pair] = Real(faces.lower[axis][conductance]);
        }
        return {{here, change * change}};
    }

    CHHS_INLINE void after_row(int layer, int row) const { close_row(level, layer, row); }
};

/// Adds a correction to (phi, mu), with the constant that restores the mass.
template <class Real>
struct Fold : Tallied<> {
    Level<Real> level;
    SplitArray<Real> correction;
    double shift;
    double* phi;
    double* mu;

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site) const {
        const Index line = level.mesh.line(site.layer, site.row);
        phi[site.cell] += correction.row(line, f_part, site.half)[site.pair] + shift;
        mu[site.cell] += correction.row(line, m_part, site.half)[site.pair];
        return {};
    }
};

/// mu = phi^3 - phi - epsilon^2 lap phi, for the first state.
struct ChemicalPotential : Tallied<> {
    enum Value { stiffness_flux, face_values };

    Fluid fluid;
    const double* phi;
    double* mu;

    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        const double per_length = fluid.inverse_spacing[face.axis];
        return {fluid.epsilon_squared * per_length * per_length * face.jump(phi)};
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        const double here = phi[site.cell];
        mu[site.cell] = here * here * here - here - faces.net(stiffness_flux);
        return {};
    }
};

}  // namespace chhs
