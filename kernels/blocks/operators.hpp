// An operator on a refined grid. Each cell evaluates all its faces, per unit of its own volume. Only its upper faces
// enter the reductions. At a coarse-fine interface a face has several parts, whose fluxes are summed and whose
// gradients are averaged.
#pragma once

#include "kernels/blocks/site.hpp"
#include "kernels/operator.hpp"

namespace chhs {

template <class Site, class Next>
struct BlockFace {
    using Number = typename Site::Number;

    const Site& site;
    const Next& next;
    int axis, side;
    Number per_length, coupling, rise;

    CHHS_INLINE BlockFace(const Site& own, const Next& other, int face_axis, int face_side)
        : site(own), next(other), axis(face_axis), side(face_side) {
        const double inverse = site.layout.per_width[site.level][axis];
        const double height = site.layout.spacing[layer_axis] * (1 << site.level);
        if constexpr (Next::crosses) {
            per_length = inverse * next.template inverse_distance<double>();
            coupling = inverse * per_length;
            const int up = 2 * side - 1;  // the rises are in quarters of the cell
            rise =
                0.25 * height *
                (axis == layer_axis ? next.template by_kind<double>(3, 4, 6)
                                    : next.template by_kind<double>(up * (2 * half_of(next.part, axis, layer_axis) - 1),
                                                                    0, up * (2 - 4 * (site.at[layer_axis] % 2))));
        } else {
            per_length = inverse;
            coupling = inverse * inverse * site.template weight_within<double>(axis, side);
            rise = height;
        }
    }

    [[nodiscard]] CHHS_INLINE bool rises() const { return Next::crosses || axis == layer_axis; }
    [[nodiscard]] CHHS_INLINE Number mean(const double* field) const { return 0.5 * (site.value(field) + next[field]); }

    template <class Real>
    [[nodiscard]] CHHS_INLINE auto jump(const Real* field) const {
        return side == 1 ? next[field] - site.value(field) : site.value(field) - next[field];
    }

    template <class Real>
    [[nodiscard]] CHHS_INLINE auto conductance(const SplitArray<Real>& array) const {
        return conductance_across(array, site, axis, side, next);
    }
};

template <class S>
struct OnBlocks {
    using Totals = typename S::Totals;
    using Width = double;
    static constexpr Reach reach = UsesFaces<S> || requires { S::walls; }
    ? Reach::any : Reach::own_block;

    S op;

    template <class Site, class Sums>
    CHHS_INLINE void operator()(const Site& site, Sums& sums) const {
        if constexpr (!UsesFaces<S>) {
            op.on_cell(site, sums);
        } else {
            CellFaces<typename Site::Number, Site::dims, face_values_of<S>()> faces;
            for_each_index<Site::dims>([&](int axis) {
                if constexpr (face_values_of<S>() > 0) faces.lower[axis] = evaluate(site, axis, 0, NoTally{});
                faces.upper[axis] = evaluate(site, axis, 1, sums);
            });
            op.on_cell(site, faces, sums);
        }
    }

private:
    template <class Site, class Sums>
    CHHS_INLINE auto evaluate(const Site& site, int axis, int side, Sums&& sums) const {
        std::array<typename Site::Number, face_values_of<S>()> total;
        for_each_index<face_values_of<S>()>([&](int i) { total[i] = -0.0; });
        site.across(axis, side, [&]<class Next>(const Next& next) {
            const auto values = op.on_face(BlockFace<Site, Next>(site, next, axis, side), sums);
            for_each_index<face_values_of<S>()>([&](int i) { total[i] += values[i]; });
        });
        return total;
    }
};

}  // namespace chhs
