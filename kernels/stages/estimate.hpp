// The stage that tallies what an adaptive step is judged by. src/solver/step_control.cpp says what each sum means.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// The "miss" of a field is its distance from the line through its last two states.
struct Estimate : Tallied<Slot::estimate, 6, 2> {
    enum Value { phi_gradient, flux_miss, flux_product, face_values };
    enum Sum { miss_squared, change_squared, miss_times_change, flux_miss_squared, flux_miss_product, unmixing_cells };
    enum Max { deepest_unmixing, steepest_overhang };

    /// A mixture counts as even where epsilon times the gradient, and epsilon^2 times the curvature, are under this.
    static constexpr double evenness = 0.02;

    Fluid fluid;
    std::array<const double*, 3> phi, mu;  ///< the newest first
    double ratio;                          ///< of this step to the last; 0 if there was none

    [[nodiscard]] CHHS_INLINE double miss(double next, double now, double before) const {
        return (next - now) - ratio * (now - before);
    }

    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        const double per_length = fluid.inverse_spacing[face.axis], mean = face.mean(phi[0]);
        const double carried = fluid.carried(mean), jump = face.jump(mu[0]);
        const double missed = miss(jump, face.jump(mu[1]), face.jump(mu[2]));
        const double flux = fluid.capillarity * carried * carried * fluid.darcy(mean) * per_length * per_length * missed;
        return {per_length * face.jump(phi[0]), flux * missed, flux * jump};
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        const double here = phi[0][site.cell], change = here - phi[1][site.cell];
        const double missed = miss(here, phi[1][site.cell], phi[2][site.cell]);
        double unevenness = 0;
        for_each_index<Dims>([&](int axis) {
            const double below = faces.lower[axis][phi_gradient], above = faces.upper[axis][phi_gradient];
            const double curvature = (above - below) * fluid.inverse_spacing[axis];
            unevenness += 0.5 * (below * below + above * above) + fluid.epsilon_squared * curvature * curvature;
        });
        const double unmixing = fluid.epsilon_squared * unevenness < evenness * evenness ? 1 - 3 * here * here : 0;
        return {{missed * missed, change * change, missed * change, faces.own(flux_miss), faces.own(flux_product),
                 unmixing > 0 ? 1.0 : 0.0},
                {unmixing, fluid.buoyancy * faces.lower[layer_axis][phi_gradient]}};
    }
};

}  // namespace chhs
