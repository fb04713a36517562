// The stage that tallies what an adaptive step is judged by. src/solver/step_control.cpp says what each sum means.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// The "miss" of phi is its distance from the line through its last two states.
struct Estimate {
    using Totals = Tallied<Slot::estimate, 4, 2>;
    enum Value { phi_gradient, phi_flux, face_values };
    enum Sum { miss_squared, change_squared, miss_times_change, unmixing_cells };
    enum Max { deepest_unmixing, steepest_overhang };  ///< 1 - 3 phi^2 in an even mixture; lambda d(phi)/d(up)

    /// A mixture counts as even where epsilon times the gradient, and epsilon^2 times the curvature, are under this.
    static constexpr double evenness = 0.02;

    Fluid fluid;
    const double *next, *now, *before;  ///< phi
    double ratio;                       ///< of this step to the last; 0 if there was none

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& /*sums*/) const {
        return {face.per_length * face.jump(next), face.coupling * face.jump(next)};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& site, const Faces& faces, Sums& sums) const {
        using Number = typename Site::Number;
        const Number phi = site[next], change = phi - site[now], miss = change - ratio * (site[now] - site[before]);
        sums.add(miss_squared, miss * miss);
        sums.add(change_squared, change * change);
        sums.add(miss_times_change, miss * change);

        Number unevenness = 0;
        for_each_index<Site::dims>([&](int axis) {
            const auto &below = faces.lower[axis], &above = faces.upper[axis];
            const Number curvature = above[phi_flux] - below[phi_flux];
            unevenness +=
                0.5 * (below[phi_gradient] * below[phi_gradient] + above[phi_gradient] * above[phi_gradient]) +
                fluid.epsilon_squared * curvature * curvature;
        });
        const Number unmixing =
            choose(fluid.epsilon_squared * unevenness < evenness * evenness, 1 - 3 * phi * phi, 0.0);
        sums.add(unmixing_cells, choose(0.0 < unmixing, Number(1), 0.0));
        sums.raise(deepest_unmixing, unmixing);
        sums.raise(steepest_overhang, fluid.buoyancy * faces.upper[layer_axis][phi_gradient]);
    }
};

}  // namespace chhs
