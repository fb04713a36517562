// The material laws and Darcy's law, on a face.
#pragma once

#include "kernels/face.hpp"
#include "kernels/sources.hpp"

namespace chhs {

struct Fluid {
    double epsilon_squared = 0;
    double capillarity = 0;  ///< gamma / epsilon
    double buoyancy = 0;     ///< lambda
    double mean_phi = 0;
    double mean_drag = 1;  ///< 12 eta / K = mean_drag + drag_slope * phi, at the mean permeability K
    double drag_slope = 0;
    double mean_darcy = 1;  ///< 1 / mean_drag
    bool equal_viscosities = true;
    bool flows = false;  ///< whether anything drives a flow
    bool degenerate = false;
    bool exact_pressure = false;
    double diffusivity_scale = 1;  ///< 1 / Pe, times the mobility if that is constant
    double floor_squared = 0;      ///< of the degenerate mobility
    double phi_at_rest = 0;  ///< r with the exact pressure: near the thin fluid's phi if the viscosities are far apart

    // Fields, each null unless the case needs it.
    const double* tightness = nullptr;  ///< the mean permeability over the cell's
    const double* wetting = nullptr;    ///< k: the walls add k (phi^3 / 3 - phi) to the density of the surface energy
    Sources sources{};

    /// s - r q: the flow carries only phi - r, so the rest of what it brings and takes is a source.
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number carried_source(Gain<Number> net) const {
        return net.phi - phi_at_rest * net.volume;
    }

    /// phi^3 - known, with what a wall adds. The part that depends on phi is convex: it is (phi + k / 3)^3.
    template <class Site, class Number>
    [[nodiscard]] CHHS_INLINE Number well_slope(const Site& site, Number phi, Number known) const {
        const Number plain = phi * phi * phi - known;
        if (wetting == nullptr) return plain;
        const Number k = site[wetting];
        return plain + k * (phi * phi - 1 + k * (1.0 / 3) * (phi - known));
    }

    /// c, the part of phi that the flow carries. A constant makes no difference to a flow without divergence, and r
    /// keeps c / eta bounded at any ratio of the viscosities.
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number carried(Number phi) const {
        if (!exact_pressure) return phi;
        return clipped(phi) - phi_at_rest;
    }

    /// K / (12 eta(phi)), at the mean permeability
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number darcy(Number phi) const {
        if (equal_viscosities) return mean_darcy;
        return 1 / (mean_drag + drag_slope * clipped(phi));
    }

    /// m(phi) / Pe, in units of `diffusivity_scale`.
    template <class Number>
    [[nodiscard]] CHHS_INLINE Number mobility(Number phi) const {
        if (!degenerate) return 1;
        const Number well = 1 - phi * phi;
        return root(well * well + floor_squared);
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

/// Darcy's law on one face. Forces are taken times the distance between the two centres, and so are pressures.
template <class Number>
struct FaceFlow {
    Number carried;
    Number darcy;
    Number weight = 0;  ///< lambda (phi - mean phi) up
    Number resistance;  ///< grad p + (gamma / epsilon) c grad mu + the weight, which is -u / darcy

    /// `phi` is the mean of `fields.phi` on the face.
    template <class Face>
    CHHS_INLINE FaceFlow(const Fluid& fluid, const Face& face, const FlowFields& fields, Number phi)
        : carried(fluid.carried(phi)),
          darcy(fluid.darcy(phi)),
          resistance(face.jump(fields.pressure) + fluid.capillarity * carried * face.jump(fields.mu)) {
        if (fluid.tightness != nullptr) darcy = darcy / face.mean(fluid.tightness);
        if (!face.rises() || fluid.buoyancy == 0) return;
        weight = fluid.buoyancy * face.rise * (phi - fluid.mean_phi);
        resistance += weight;
    }
};

}  // namespace chhs
