// The model's parameters in the form that the kernels use.
#pragma once

#include <algorithm>

#include "chhs/case.hpp"
#include "kernels/fluid.hpp"

namespace chhs {

inline double capillarity(const Model& model) { return model.gamma / model.epsilon; }

/// Its mean phi is left at 0.
inline Fluid make_fluid(const Model& model, const PerAxis<double>& spacing) {
    const auto [plus, minus] = model.viscosity;
    const double floor = model.mobility_floor > 0 ? model.mobility_floor : model.epsilon;
    return {.epsilon_squared = model.epsilon * model.epsilon,
            .capillarity = capillarity(model),
            .buoyancy = model.buoyancy,
            .inverse_peclet = 1 / model.peclet,
            .mean_drag = 6 * (plus + minus),
            .drag_slope = 6 * (plus - minus),
            .mean_darcy = 1 / (6 * (plus + minus)),
            .equal_viscosities = plus == minus,
            .degenerate = model.mobility_law == MobilityLaw::degenerate,
            .constant_mobility = model.mobility,
            .floor_squared = floor * floor,
            .inverse_spacing = {1 / spacing[0], 1 / spacing[1], 1 / spacing[2]}};
}

/// 12 eta_min
inline double least_drag(const Model& model) { return 12 * std::ranges::min(model.viscosity); }

inline bool has_flow(const Model& model) { return model.gamma != 0 || model.buoyancy != 0; }

}  // namespace chhs
