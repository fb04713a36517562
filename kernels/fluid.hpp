// The material laws, and Darcy's law on a face. The solver uses these symbols throughout:
//
//     dt, eta_min    the step and the smaller viscosity: the paper's k and eta_1
//     f              phi on a face, the mean of its two cells. Only f(phi), f' and f'' mean the free energy
//     c              the part of f that the flow advects: f itself, or clip(f) - r with the exact pressure
//     w              K / (12 eta(f)), where K is the permeability
//     m              the mobility
//     lambda, up     the buoyancy, and the unit vector along the last axis
//     q, s           the sources of volume and of phi; both are 0 in the paper
//
// The viscosity and the mobility are laws in phi between -1 and +1, wherever the wells of the free energy lie.
#pragma once

#include "kernels/face.hpp"
#include "kernels/free_energy.hpp"
#include "kernels/sources.hpp"

namespace chhs {

struct Fluid {
    FreeEnergy free_energy{};
    double epsilon_squared = 0;
    double capillarity = 0;  ///< gamma / epsilon
    double buoyancy = 0;     ///< lambda
    double mean_phi = 0;
    /// At the mean permeability, 12 eta / K = mean_resistivity + resistivity_slope phi.
    double mean_resistivity = 1;
    double resistivity_slope = 0;
    double mean_darcy = 1;  ///< 1 / mean_resistivity
    bool equal_viscosities = true;
    bool flows = false;            ///< whether anything drives a flow
    bool degenerate = false;       ///< whether the mobility vanishes in the pure fluids
    bool clips_advected = false;   ///< whether the flow carries clip(phi) - r, and not phi itself
    double diffusivity_scale = 1;  ///< 1 / Pe, times the mobility if that is constant
    double floor_squared = 0;      ///< of the degenerate mobility
    double advected_shift = 0;     ///< r = (eta_minus - eta_plus) / (eta_minus + eta_plus), or 0

    // Fields, each null unless the case needs it.
    const double* inverse_permeability = nullptr;  ///< times the mean permeability
    const double* wetting = nullptr;               ///< k of FreeEnergy
    Sources sources{};

    /// s - r q. The flow carries only phi - r, so the rest of what a source brings is added in its cell.
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number advected_source(Gain<Number> net) const {
        return net.phi - advected_shift * net.volume;
    }

    /// FreeEnergy::split_derivative() at a site, with its wall.
    template <class Site, class Number>
    [[nodiscard]] CHHS_INLINE Number split_derivative(const Site& site, Number phi, Number known) const {
        const Number bulk = free_energy.split_derivative(phi, known);
        if (wetting == nullptr) return bulk;
        return bulk + free_energy.wall_split_derivative(Number(site[wetting]), phi, known);
    }

    /// c, the part of phi that the flow carries. A constant shift makes no difference to a flow without divergence,
    /// and r keeps c / eta bounded at any ratio of the viscosities.
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number advected(Number phi) const {
        if (!clips_advected) return phi;
        return clipped(phi) - advected_shift;
    }

    /// w = K / (12 eta(phi)), at the mean permeability
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number darcy(Number phi) const {
        if (equal_viscosities) return mean_darcy;
        return 1 / (mean_resistivity + resistivity_slope * clipped(phi));
    }

    /// m(phi) / Pe, in units of `diffusivity_scale`.
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number mobility(Number phi) const {
        if (!degenerate) return 1;
        const Number mixed = 1 - phi * phi;
        return root(mixed * mixed + floor_squared);
    }

    /// m(phi) / Pe
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number diffusivity(Number phi) const {
        return diffusivity_scale * mobility(phi);
    }
};

/// The fields that Darcy's law takes a velocity from.
struct FlowFields {
    const double* phi = nullptr;
    const double* mu = nullptr;
    const double* pressure = nullptr;
};

/// Darcy's law on one face, u = -darcy * driving_gradient. Gradients and forces are multiplied by the distance between
/// the two centres, so a gradient is a plain difference.
template <class Number>
struct FaceFlow {
    Number advected;
    Number darcy;
    Number buoyancy_force = 0;  ///< lambda (phi - mean phi) up
    Number driving_gradient;    ///< grad p + (gamma / epsilon) c grad mu + buoyancy_force

    /// `phi` is the mean of `fields.phi` on the face.
    template <class Face>
    CHHS_INLINE FaceFlow(const Fluid& fluid, const Face& face, const FlowFields& fields, Number phi)
        : advected(fluid.advected(phi)),
          darcy(fluid.darcy(phi)),
          driving_gradient(face.jump(fields.pressure) + fluid.capillarity * advected * face.jump(fields.mu)) {
        if (fluid.inverse_permeability != nullptr) darcy = darcy / face.mean(fluid.inverse_permeability);
        if (!face.rises() || fluid.buoyancy == 0) return;
        buoyancy_force = fluid.buoyancy * face.rise * (phi - fluid.mean_phi);
        driving_gradient += buoyancy_force;
    }
};

}  // namespace chhs
