// Operators that combine and measure whole fields.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// result = the constant + the sum of weight * field. The result may be one of the fields.
struct Combine {
    using Totals = Tallied<>;

    struct Term {
        double weight;
        const double* field;
    };

    double* result;
    std::array<Term, 3> terms;
    double constant;

    template <class Site, class Sums>
    CHHS_INLINE void on_cell(const Site& site, Sums& /*sums*/) const {
        const auto term = [&](int i) { return terms[i].weight * site[terms[i].field]; };
        site.set(result, constant + term(0) + term(1) + term(2));
    }
};

/// Tallies the mass and the energies of a state, and how it differs from an older one. The change of the surface energy
/// is formed cell by cell, so that it keeps its digits however small it is.
struct Measure {
    using Totals = Tallied<Slot::measure, 6, 2>;
    static constexpr int face_values = 0;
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
    const double* pressure;  ///< a lagged pressure, whose gradient is part of the modified energy; else null
    const double* old_pressure;

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& sums) const {
        const auto stiffness = 0.5 * fluid.epsilon_squared * face.coupling;
        const auto jump = face.jump(phi), old_jump = face.jump(old_phi);
        sums.add(surface_energy, stiffness * jump * jump);
        sums.add(surface_change, stiffness * (jump - old_jump) * (jump + old_jump));
        if (pressure == nullptr) return {};

        const auto pressure_jump = face.jump(pressure), increment = pressure_jump - face.jump(old_pressure);
        sums.add(pressure_gradient_squared, face.coupling * pressure_jump * pressure_jump);
        sums.add(increment_gradient_squared, face.coupling * increment * increment);
        return {};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& site, const Faces& /*faces*/, Sums& sums) const {
        const auto here = site[phi], old = site[old_phi];
        sums.add(phi_sum, here);
        sums.add(surface_energy, fluid.free_energy.density(here));
        sums.add(phi_change, here - old);
        sums.add(surface_change, fluid.free_energy.density_change(here, old));
        sums.raise(highest_phi, here);
        sums.raise(highest_minus_phi, -here);
    }
};

}  // namespace chhs
