// Stages that combine, compare and measure whole fields.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// result = the sum of weight * field. The result may be one of the fields.
struct Combine : Tallied<> {
    struct Term {
        double weight;
        const double* field;
    };

    double* result;
    std::array<Term, 3> terms;

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site) const {
        const auto term = [&](int i) { return terms[i].weight * terms[i].field[site.cell]; };
        result[site.cell] = term(0) + term(1) + term(2);
        return {};
    }
};

struct Compare : Tallied<Slot::compare, 2> {
    enum Sum { product, distance_squared };

    const double* first;
    const double* second;

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site) const {
        const double a = first[site.cell], b = second[site.cell];
        return {{a * b, (a - b) * (a - b)}};
    }
};

/// Tallies the mass and the energies of a state, and the size of the pressure's last increment.
struct Measure : Tallied<Slot::measure, 4, 2> {
    enum Value { phi_gradient, pressure_gradient, increment_gradient, face_values };  // each one squared
    enum Sum { phi_sum, surface_energy, pressure_gradient_squared, increment_gradient_squared };
    enum Max { highest_phi, highest_minus_phi };

    Fluid fluid;
    const double* phi;
    const double* pressure;
    const double* old_pressure;

    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        const auto gradient_squared = [&](double jump) {
            const double gradient = jump * fluid.inverse_spacing[face.axis];
            return gradient * gradient;
        };
        return {gradient_squared(face.jump(phi)), gradient_squared(face.jump(pressure)),
                gradient_squared(face.jump(pressure) - face.jump(old_pressure))};
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        const double here = phi[site.cell], well = here * here - 1;
        return {{here, 0.25 * well * well + 0.5 * fluid.epsilon_squared * faces.own(phi_gradient),
                 faces.own(pressure_gradient), faces.own(increment_gradient)},
                {here, -here}};
    }
};

}  // namespace chhs
