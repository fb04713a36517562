// The operators that tally what an adaptive step is judged by. src/solver/control/criteria.cpp says what each sum is
// for.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// The predictor error of phi is its distance from the line through its last two states.
struct Estimate {
    using Totals = Tallied<Slot::estimate, 4, 2>;
    enum Value { phi_gradient, phi_flux, face_values };
    enum Sum { error_squared, change_squared, error_times_change, unstable_cells };
    enum Max { deepest_quench, unstable_stratification };  ///< -f'' in a uniform mixture; lambda d(phi)/d(up)

    /// A mixture counts as uniform where epsilon times the gradient, and epsilon^2 times the curvature, are under this.
    static constexpr double uniformity = 0.02;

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
        const Number phi = site[next], change = phi - site[now], error = change - ratio * (site[now] - site[before]);
        sums.add(error_squared, error * error);
        sums.add(change_squared, change * change);
        sums.add(error_times_change, error * change);

        Number variation = 0;
        for_each_index<Site::dims>([&](int axis) {
            const auto &below = faces.lower[axis], &above = faces.upper[axis];
            const Number curvature = above[phi_flux] - below[phi_flux];
            variation += 0.5 * (below[phi_gradient] * below[phi_gradient] + above[phi_gradient] * above[phi_gradient]) +
                         fluid.epsilon_squared * curvature * curvature;
        });
        const Number depth = choose(fluid.epsilon_squared * variation < uniformity * uniformity,
                                    -fluid.free_energy.second_derivative(phi), 0.0);
        sums.add(unstable_cells, choose(0.0 < depth, Number(1), 0.0));
        sums.raise(deepest_quench, depth);
        sums.raise(unstable_stratification, fluid.buoyancy * faces.upper[layer_axis][phi_gradient]);
    }
};

/// Solving for phi and the pressure in turn carries phi with a velocity u + v, where div u = q:
///
///     v = grad(p - p*) / (12 eta_min) - (gamma / epsilon) c w grad(mu - mu*)
///
/// A lagged pressure has only the first term, and the exact one only the second. The splitting flux J = c v has no
/// counterpart in the model.
struct MeasureSplitting {
    using Totals = Tallied<Slot::splitting, 3>;
    static constexpr int face_values = 0;
    enum Sum {
        by_diffusion,  ///< J^2 / m: what J would dissipate as a diffusive flux, in units of 1 / `diffusivity_scale`
        by_flow,       ///< v^2 / w: what it would dissipate as a flow
        viscous        ///< u^2 / w
    };

    Fluid fluid;
    FlowFields known;  ///< what the step took its velocity from
    const double *new_mu, *new_pressure;
    double largest_darcy;  ///< 1 / (12 eta_min)

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& sums) const {
        using Number = typename Face::Number;
        const Number phi = face.mean(known.phi);
        const FaceFlow<Number> flow(fluid, face, known, phi);
        const Number correction = largest_darcy * (face.jump(new_pressure) - face.jump(known.pressure));
        const Number u = -flow.darcy * flow.driving_gradient - correction;
        const Number v =
            correction + fluid.capillarity * flow.advected * flow.darcy * (face.jump(known.mu) - face.jump(new_mu));
        const Number flux = flow.advected * v, per_darcy = face.coupling / flow.darcy;
        sums.add(by_diffusion, face.coupling * flux * flux / fluid.mobility(phi));
        sums.add(by_flow, v * v * per_darcy);
        sums.add(viscous, u * u * per_darcy);
        return {};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& /*site*/, const Faces& /*faces*/, Sums& /*sums*/) const {}
};

}  // namespace chhs
