// The stages around the multigrid, which solves for phi and mu in
//
//     phi - div(D grad mu) = source - dt div(f u0),      mu = phi^3 - known phi - epsilon^2 lap phi.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/level.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// What a step takes as known. At first order both phi and the source are phi^n.
struct StepInputs {
    const double* phi = nullptr;
    const double* pressure = nullptr;
    const double* source = nullptr;
    double dt = 0;
};

/// Repeats the first conductance along x after the last, as the last cell's upper face.
template <class Real>
CHHS_INLINE void close_row(const Level<Real>& level, int layer, int row) {
    const Index line = level.mesh.line(layer, row);
    level.conductance.at(line, x_axis, level.mesh.cells[x_axis]) = level.conductance.at(line, x_axis, 0);
}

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
        const FaceFlow flow(fluid, face, known.phi, known.pressure, mu);
        const double per_length = fluid.inverse_spacing[face.axis], per_area = per_length * per_length;
        const double diffusivity = fluid.diffusivity(flow.phi);
        return {known.dt * per_area * (diffusivity + fluid.capillarity * flow.phi * flow.phi * flow.darcy),
                known.dt * per_length * (flow.phi * flow.velocity() - diffusivity * flow.mu_gradient),
                fluid.epsilon_squared * per_area * face.jump(phi)};
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        const Index line = level.mesh.line(site.layer, site.row);
        const double here = phi[site.cell], change = here - known.source[site.cell];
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

/// A coarse face's conductance is the sum over the fine faces that it covers, halved if the centres are twice as far.
template <class Real>
struct CoarsenConductance : Tallied<> {
    Level<Real> fine;
    Level<Real> coarse;

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site) const {
        const PerAxis<int> cell{site.x(), site.layer, site.row};
        PerAxis<int> first{}, second{};  // the fine cells along each axis; the same one twice if it is alone
        PerAxis<Real> share{};
        for (int axis = 0; axis < 3; ++axis) {
            first[axis] = fine.halved[axis] ? 2 * cell[axis] : cell[axis];
            const bool paired = fine.halved[axis] && first[axis] + 1 < fine.mesh.cells[axis];
            second[axis] = first[axis] + (paired ? 1 : 0);
            share[axis] = paired ? 1 : 0;
        }
        const auto face = [&](int axis, int x, int layer, int row) {
            return fine.conductance.at(fine.mesh.line(layer, row), axis, x);
        };
        const auto across = [&](int axis, auto along) {
            return along(first[axis]) + share[axis] * along(second[axis]);
        };
        const auto across_rows = [&](auto along) { return Dims == 3 ? across(row_axis, along) : along(0); };
        const auto store = [&](int axis, Real sum) {
            const Real scale = coarse.mesh.cells[axis] == 1 ? 0 : fine.halved[axis] ? 0.5 : 1;
            coarse.conductance.row(coarse.mesh.line(site.layer, site.row), axis, site.half)[site.pair] = scale * sum;
        };

        store(x_axis, across_rows([&](int row) {
                  return across(layer_axis, [&](int layer) { return face(x_axis, first[x_axis], layer, row); });
              }));
        store(layer_axis, across_rows([&](int row) {
                  return across(x_axis, [&](int x) { return face(layer_axis, x, first[layer_axis], row); });
              }));
        if constexpr (Dims == 3) {
            store(row_axis, across(layer_axis, [&](int layer) {
                      return across(x_axis, [&](int x) { return face(row_axis, x, layer, first[row_axis]); });
                  }));
        }
        return {};
    }

    CHHS_INLINE void after_row(int layer, int row) const { close_row(coarse, layer, row); }
};

/// Adds a correction to (phi, mu), with the constant that restores the mass.
template <class Real>
struct Fold : Tallied<> {
    Mesh level_mesh;
    SplitArray<Real> correction;
    double shift;
    double* phi;
    double* mu;

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site) const {
        const Index line = level_mesh.line(site.layer, site.row);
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
