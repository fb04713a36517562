// The operators that integrate the sources of a driven flow, and the energy of wetting walls.
#pragma once

#include "kernels/fluid.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// Tallies what the cells gain, which the drain must then take.
struct MeasureGain {
    using Totals = Tallied<Slot::sources, 3>;
    enum Sum { volume, phi_gained, phi_at_drain };

    Sources sources;
    const double* phi;

    template <class Site, class Sums>
    CHHS_INLINE void on_cell(const Site& site, Sums& sums) const {
        const auto gain = sources.gain(site, site[phi]);
        sums.add(volume, gain.volume);
        sums.add(phi_gained, gain.phi);
        sums.add(phi_at_drain, site[sources.drain] * site[phi]);
    }
};

/// Tallies what the sources did in a step.
struct MeasureSources {
    using Totals = Tallied<Slot::sources, 7, 1>;
    enum Sum {
        inflow_rate,      ///< q, where it is above 0
        pressure_power,   ///< q p
        increment_power,  ///< q times the correction to the pressure
        chemical_power,   ///< (s - r q) mu
        physical_power,   ///< q times the physical pressure, where fluid crosses a wall taken at that wall
        phi_at_drain,
        wall_speed_squared  ///< over the half cell beside a wall
    };
    enum Max { fastest_exchange };  ///< |q|

    Fluid fluid;
    FlowFields known;
    FlowFields next;
    const double* capillary_mu;  ///< the mu of the physical pressure
    EndWalls walls;

    template <class Site, class Sums>
    CHHS_INLINE void on_cell(const Site& site, Sums& sums) const {
        const auto phi = site[known.phi], pressure = site[next.pressure], mu = site[next.mu];
        const auto net = fluid.sources.net(site, phi);
        sums.add(inflow_rate, larger(net.volume, 0.0));
        sums.add(pressure_power, net.volume * pressure);
        sums.add(increment_power, net.volume * (pressure - site[known.pressure]));
        sums.add(chemical_power, fluid.advected_source(net) * mu);
        sums.add(physical_power, net.volume * (pressure + fluid.capillarity * (site[next.phi] * site[capillary_mu] -
                                                                               fluid.advected_shift * site[known.mu])));
        sums.add(phi_at_drain, site[fluid.sources.drain] * site[next.phi]);
        sums.raise(fastest_exchange, magnitude(net.volume));

        walls.beside(site, [&](auto speed) {  // Darcy's law over the half cell to the wall
            auto resistivity = 1 / fluid.darcy(phi);
            if (fluid.inverse_permeability != nullptr) resistivity = resistivity * site[fluid.inverse_permeability];
            sums.add(physical_power, 0.5 * speed * (speed * resistivity + fluid.buoyancy * (phi - fluid.mean_phi)));
            sums.add(wall_speed_squared, 0.5 * speed * speed);
        });
    }
};

/// Tallies the energy of the walls, and how it differs from that of an older state.
struct MeasureWalls {
    using Totals = Tallied<Slot::walls, 2>;
    enum Sum { energy, change };

    FreeEnergy free_energy;
    const double* wetting;
    const double* phi;
    const double* old_phi;

    template <class Site, class Sums>
    CHHS_INLINE void on_cell(const Site& site, Sums& sums) const {
        const auto k = site[wetting], here = site[phi], old = site[old_phi];
        sums.add(energy, free_energy.wall_density(k, here));
        sums.add(change, free_energy.wall_density_change(k, here, old));
    }
};

}  // namespace chhs
