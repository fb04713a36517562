// What a driven flow brings to a cell and takes from it, per unit of its volume and of time:
//
//     q = injected + grown - drained                        the volume, which is div u
//     s = injected injected_phi + grown - drained phi       the phi
#pragma once

#include <array>

#include "kernels/number.hpp"

namespace chhs {

template <class Number>
struct Gain {
    Number volume, phi;
};

struct Sources {
    const double* injected = nullptr;  ///< with the inflow; null if the flow is not driven
    const double* growth = nullptr;    ///< null if nothing grows
    const double* drain = nullptr;     ///< weights with a mean of 1
    double injected_phi = 0;
    double mean_gain = 0;  ///< of the volume that is injected and grows, which is what drains

    [[nodiscard]] CHHS_INLINE bool exist() const { return injected != nullptr; }

    /// Before the drain has taken its part.
    template <class Site, class Number>
    [[nodiscard]] CHHS_INLINE Gain<Number> gain(const Site& site, Number phi) const {
        Gain<Number> result{site[injected], injected_phi * site[injected]};
        if (growth == nullptr) return result;
        const Number c = clipped(phi), grown = site[growth] * (0.5 + c * (0.75 - 0.25 * c * c));
        return {result.volume + grown, result.phi + grown};
    }

    /// q and s.
    template <class Site, class Number>
    [[nodiscard]] CHHS_INLINE Gain<Number> net(const Site& site, Number phi) const {
        const Gain<Number> gained = gain(site, phi);
        const Number drained = mean_gain * site[drain];
        return {gained.volume - drained, gained.phi - drained * phi};
    }
};

/// The flow through the bottom wall and the top one. It is a source in the cells beside them.
struct EndWalls {
    std::array<int, 2> layers;
    std::array<double, 2> speeds;  ///< upward

    /// Calls `visit(speed)` for each wall that the site touches. Those of its cells that do not get a speed of 0.
    template <class Site, class Visit>
    CHHS_INLINE void beside(const Site& site, const Visit& visit) const {
        for_each_index<2>(
            [&](int end) { site.in_end_layer(end, layers[end], [&](auto touches) { visit(touches * speeds[end]); }); });
    }
};

}  // namespace chhs
