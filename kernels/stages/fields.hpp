// Stages that combine and measure whole fields.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// result = the constant + the sum of weight * field. The result may be one of the fields.
struct Combine : Tallied<> {
    struct Term {
        double weight;
        const double* field;
    };

    double* result;
    std::array<Term, 3> terms;
    double constant;

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site) const {
        const auto term = [&](int i) { return terms[i].weight * terms[i].field[site.cell]; };
        result[site.cell] = constant + term(0) + term(1) + term(2);
        return {};
    }
};

/// Tallies the mass and the energies of a state, and how it differs from an older one. The change of the surface energy
/// is formed cell by cell, so that it keeps its digits however small it is.
struct Measure : Tallied<Slot::measure, 6, 2> {
    enum Value { phi_gradient, phi_gradient_change, pressure_gradient, increment_gradient, face_values };  // squared
    enum Sum {
        phi_sum,
        surface_energy,
        phi_change,
        surface_change,
        pressure_gradient_squared,
        increment_gradient_squared
    };
    enum Max { highest_phi, highest_minus_phi };

    Fluid fluid;
    const double* phi;
    const double* old_phi;
    const double* pressure;
    const double* old_pressure;

    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        const double per_area = fluid.inverse_spacing[face.axis] * fluid.inverse_spacing[face.axis];
        const double jump = face.jump(phi), old_jump = face.jump(old_phi);
        const double push = face.jump(pressure), increment = push - face.jump(old_pressure);
        return {per_area * jump * jump, per_area * (jump - old_jump) * (jump + old_jump), per_area * push * push,
                per_area * increment * increment};
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        const double here = phi[site.cell], old = old_phi[site.cell], well = here * here - 1;
        const double well_change = (here - old) * (here + old) * (well + old * old - 1);
        const double stiffness = 0.5 * fluid.epsilon_squared;
        return {{here, 0.25 * well * well + stiffness * faces.own(phi_gradient), here - old,
                 0.25 * well_change + stiffness * faces.own(phi_gradient_change), faces.own(pressure_gradient),
                 faces.own(increment_gradient)},
                {here, -here}};
    }
};

}  // namespace chhs
