// What follows from a case for the solver: the scheme, and the model in the form that the kernels use.
#pragma once

#include <algorithm>

#include "chhs/case.hpp"
#include "kernels/fluid.hpp"

namespace chhs {

inline double capillarity(const Model& model) { return model.gamma / model.epsilon; }

inline bool varies(const Varying& quantity) { return !quantity.formula.empty(); }
inline bool is_present(const Varying& quantity) { return varies(quantity) || quantity.value != 0; }
inline bool permeability_varies(const Model& model) {
    return varies(model.permeability) || !model.permeability_file.empty();
}
inline bool wets(const Model& model) { return model.contact_angle != 90; }

inline bool is_driven(const Flow& flow) {
    return flow.inflow != 0 || is_present(flow.injection) || is_present(flow.growth);
}

inline bool has_flow(const Case& setup) {
    return setup.model.gamma != 0 || setup.model.buoyancy != 0 || is_driven(setup.flow);
}

inline bool is_refined(const Case& setup) { return setup.amr.levels > 0; }
inline bool is_adaptive(const Time& time) { return time.tolerance > 0; }
inline bool is_second_order(const Time& time) { return time.order == 2 || is_adaptive(time); }

inline bool starts_balanced(const Case& setup) {
    return is_second_order(setup.time) || is_driven(setup.flow) || setup.initial.pressure == InitialPressure::balanced;
}

inline double viscosity_ratio(const Model& model) {
    return std::ranges::max(model.viscosity) / std::ranges::min(model.viscosity);
}

inline bool has_exact_pressure(const Case& setup) {
    constexpr double least_ratio = 4;  // from here on, a lagged pressure costs more in steps than it saves in each
    if (!has_flow(setup)) return false;
    if (setup.solver.pressure != PressureMethod::automatic) return setup.solver.pressure == PressureMethod::exact;
    if (permeability_varies(setup.model) || (is_driven(setup.flow) && viscosity_ratio(setup.model) > 1)) return true;
    return is_second_order(setup.time) && viscosity_ratio(setup.model) >= least_ratio;
}

/// r of the exact pressure.
inline double advected_shift(const Model& model) {
    const auto [plus, minus] = model.viscosity;
    return (minus - plus) / (minus + plus);
}

/// Its mean phi is left at 0, and it has no fields. Where the permeability varies, its `value` must be the mean.
inline Fluid make_fluid(const Case& setup) {
    const Model& model = setup.model;
    const bool exact_pressure = has_exact_pressure(setup);
    const double plus = model.viscosity[0] / model.permeability.value,
                 minus = model.viscosity[1] / model.permeability.value;
    const double floor = model.mobility_floor > 0 ? model.mobility_floor : model.epsilon;
    const bool degenerate = model.mobility_law == MobilityLaw::degenerate;
    return {.free_energy = FreeEnergy(model),
            .epsilon_squared = model.epsilon * model.epsilon,
            .capillarity = capillarity(model),
            .buoyancy = model.buoyancy,
            .mean_resistivity = 6 * (plus + minus),
            .resistivity_slope = 6 * (plus - minus),
            .mean_darcy = 1 / (6 * (plus + minus)),
            .equal_viscosities = plus == minus,
            .flows = has_flow(setup),
            .degenerate = degenerate,
            .clips_advected = exact_pressure,
            .diffusivity_scale = (degenerate ? 1 : model.mobility) / model.peclet,
            .floor_squared = std::max(floor * floor, 1e-200),  // root() needs a positive number
            .advected_shift = exact_pressure ? advected_shift(model) : 0};
}

/// 12 eta_min / K
inline double least_resistivity(const Model& model) {
    return 12 * std::ranges::min(model.viscosity) / model.permeability.value;
}

}  // namespace chhs
