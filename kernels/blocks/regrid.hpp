// Finding the cells that must be finest, and moving a field to another refined grid.
#pragma once

#include "kernels/blocks/site.hpp"
#include "kernels/fluid.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// A block's mark has a byte for each axis, with a bit for each eighth of the block that holds a tagged cell.
struct Mark {
    static constexpr int core = 1 << 24;  ///< the block holds the middle of an interface

    /// The cells from `first` to before `end`, of 2^bits.
    CHHS_INLINE static int eighths(int first, int end, int bits) {
        return (2 << ((8 * end - 1) >> bits)) - (1 << (8 * first >> bits));
    }
};

/// Tags the cells that must be finest: those in or near an interface, and those into which another fluid is injected.
/// Its thresholds are for the normalised phi.
struct TagCells {
    using Totals = Tallied<>;
    enum Value { gradient, face_values };

    static constexpr double bulk_phi = 0.9, core_phi = 0.5;
    static constexpr double bulk_gradient = 0.02;

    /// Times a gradient of phi, it gives the change of the normalised phi over the width of an interface.
    static double gradient_scale(const Model& model) {
        const FreeEnergy free_energy(model);
        return model.epsilon * free_energy.width() * (free_energy.normalised(1.0) - free_energy.normalised(0.0));
    }

    Fluid fluid;
    double gradient_scale_squared;  ///< of gradient_scale()
    const double* phi;
    double least_injection;  ///< a weaker one is ignored
    int* marks;

    template <class Face, class Sums>
    CHHS_INLINE FaceValues<Face, face_values> on_face(const Face& face, Sums& /*sums*/) const {
        return {face.per_length * face.jump(phi)};
    }

    template <class Site, class Faces, class Sums>
    CHHS_INLINE void on_cell(const Site& site, const Faces& faces, Sums& /*sums*/) const {
        const auto here = fluid.free_energy.normalised(site[phi]);
        typename Site::Number steepness = 0;
        int bits = 0;
        for_each_index<Site::dims>([&](int axis) {
            const auto below = faces.lower[axis][gradient], above = faces.upper[axis][gradient];
            steepness += 0.5 * (below * below + above * above);
            bits |= Mark::eighths(site.at[axis], site.at[axis] + 1, site.bits) << 8 * axis;
        });
        auto excess =  // above 0 in a tagged cell
            larger(bulk_phi - magnitude(here), gradient_scale_squared * steepness - bulk_gradient * bulk_gradient);
        if (fluid.sources.exist()) {
            excess = larger(excess, smaller(site[fluid.sources.injected] - least_injection,
                                            magnitude(here - fluid.free_energy.normalised(fluid.sources.injected_phi)) -
                                                (1 - bulk_phi)));
        }
        Site::Lanes::set_bits(marks + site.block, bits, excess);
        if (site.level > 0) Site::Lanes::set_bits(marks + site.block, Mark::core, core_phi - magnitude(here));
    }
};

/// For the cells of the new grid. One that is wider than before takes the mean of its parts, and a finer one the value
/// of its parent's linear reconstruction. Both keep the integral.
struct Transfer {
    using Totals = Tallied<>;
    using Width = void;
    static constexpr Reach reach = Reach::own_block;

    const double* from;
    double* to;
    BlockLayout old;
    const int* former;  ///< each block's number on the old grid; null if that is the same grid

    template <class Site, class Sums>
    CHHS_INLINE void operator()(const Site& site, Sums& /*sums*/) const {
        const int block = former == nullptr ? site.block : former[site.block], level = old.level_of(block);
        site.set(to, level == site.level  ? from[old.origin(block, level) + site.slot - site.origin]
                     : level < site.level ? mean_of_parts(site, block, level)
                                          : interpolated(site, block, level));
    }

private:
    template <class Site>
    [[nodiscard]] CHHS_INLINE double mean_of_parts(const Site& site, int block, int level) const {
        const int bits = site.level - level, parts = 1 << bits * Site::dims;
        double sum = 0;
        for (int part = 0; part < parts; ++part) {
            PerAxis<int> at{};
            for_each_index<Site::dims>(
                [&](int axis) { at[axis] = (site.at[axis] << bits) + (part >> bits * axis & ((1 << bits) - 1)); });
            sum += BlockSite<OneLane, Site::dims>(old, block, level, at)[from];
        }
        return sum / parts;
    }

    /// A wider neighbour lies to one side, so the slope is taken without it.
    template <class Site>
    [[nodiscard]] CHHS_INLINE double interpolated(const Site& site, int block, int level) const {
        const int bits = level - site.level;
        const BlockSite<OneLane, Site::dims> parent(old, block, level,
                                                    {site.at[0] >> bits, site.at[1] >> bits, site.at[2] >> bits});
        double value = parent[from];
        for_each_index<Site::dims>([&](int axis) {
            double slope = 0;
            int sides = 0;
            for_each_index<2>([&](int side) {
                parent.across(axis, side, [&]<class Next>(const Next& next) {
                    double inverse_distance = 1;
                    if constexpr (Next::crosses) {
                        if (next.border.is(Beyond::wider) || next.border.is(Beyond::wall)) return;
                        inverse_distance = next.template inverse_distance<double>();
                        sides -= next.part > 0 ? 1 : 0;
                    }
                    slope += (2 * side - 1) * inverse_distance * (next[from] - parent[from]);
                    ++sides;
                });
            });
            const double offset = (site.at[axis] + 0.5) / (1 << bits) - (parent.at[axis] + 0.5);
            if (sides > 0) value += offset * slope / sides;
        });
        return value;
    }
};

}  // namespace chhs
