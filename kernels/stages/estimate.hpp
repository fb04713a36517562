// The stage that tallies what an adaptive step is judged by. src/solver/step_control.cpp says what each sum means.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// The "miss" of phi is its distance from the line through its last two states.
struct Estimate : Tallied<Slot::estimate, 4, 2> {
    enum Value { phi_gradient, face_values };
    enum Sum { miss_squared, change_squared, miss_times_change, unmixing_cells };
    enum Max { deepest_unmixing, steepest_overhang };  ///< 1 - 3 phi^2 in an even mixture; lambda d(phi)/d(up)

    /// A mixture counts as even where epsilon times the gradient, and epsilon^2 times the curvature, are under this.
    static constexpr double evenness = 0.02;

    Fluid fluid;
    const double *next, *now, *before;  ///< phi
    double ratio;                       ///< of this step to the last; 0 if there was none

    [[nodiscard]] CHHS_INLINE std::array<double, face_values> on_face(Face face) const {
        return {fluid.inverse_spacing[face.axis] * face.jump(next)};
    }

    template <int Dims>
    CHHS_INLINE Tally on_cell(Site site, const CellFaces<Dims, face_values>& faces) const {
        const double phi = next[site.cell], change = phi - now[site.cell];
        const double miss = change - ratio * (now[site.cell] - before[site.cell]);
        double unevenness = 0;
        for_each_index<Dims>([&](int axis) {
            const double below = faces.lower[axis][phi_gradient], above = faces.upper[axis][phi_gradient];
            const double curvature = (above - below) * fluid.inverse_spacing[axis];
            unevenness += 0.5 * (below * below + above * above) + fluid.epsilon_squared * curvature * curvature;
        });
        const double unmixing = fluid.epsilon_squared * unevenness < evenness * evenness ? 1 - 3 * phi * phi : 0;
        return {{miss * miss, change * change, miss * change, unmixing > 0 ? 1.0 : 0.0},
                {unmixing, fluid.buoyancy * faces.lower[layer_axis][phi_gradient]}};
    }
};

}  // namespace chhs
