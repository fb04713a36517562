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
    Level<Real> level;

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site) const {
        const auto first = [&](int axis, int index) { return fine.halved[axis] ? 2 * index : index; };
        const auto is_paired = [&](int axis, int index) {
            return fine.halved[axis] && 2 * index + 1 < fine.mesh.cells[axis];
        };
        const Index to_next_row = is_paired(row_axis, site.row) ? fine.conductance.line_size() : 0;
        const Index to_next_layer =
            is_paired(layer_axis, site.layer) ? fine.conductance.line_size() * fine.mesh.cells[row_axis] : 0;
        const Index pitch = fine.conductance.half_pitch;
        const Index along_x = fine.halved[x_axis] ? site.x() : site.half * pitch + site.pair;
        const Real* corner =
            fine.conductance.row(fine.mesh.line(first(layer_axis, site.layer), first(row_axis, site.row)), 0) + along_x;

        // Sums over the one or two fine cells along an axis.
        const auto over_x = [&](const Real* face) { return *face + (is_paired(x_axis, site.x()) ? face[pitch] : 0); };
        const auto over = [](Index step, const Real* face, auto value) {
            return value(face) + Real(step != 0) * value(face + step);
        };
        const auto over_rows = [&](const Real* face, auto value) {
            return Dims == 3 ? over(to_next_row, face, value) : value(face);
        };
        const auto over_layers = [&](const Real* face) {
            return over(to_next_layer, face, [](const Real* one) { return *one; });
        };
        const auto store = [&](int axis, Real sum) {
            const Real scale = level.mesh.cells[axis] == 1 ? 0 : fine.halved[axis] ? 0.5 : 1;
            level.conductance.row(level.mesh.line(site.layer, site.row), axis, site.half)[site.pair] = scale * sum;
        };

        store(x_axis, over_rows(corner, over_layers));
        store(layer_axis, over_rows(corner + 2 * layer_axis * pitch, over_x));
        if constexpr (Dims == 3) store(row_axis, over(to_next_layer, corner + 2 * row_axis * pitch, over_x));
        return {};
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
