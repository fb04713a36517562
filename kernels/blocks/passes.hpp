// Smoothing, restriction and prolongation on a refined grid. Multigrid level k is the grid with no cell finer than 2^k.
// It smooths only the cells of exactly that width, with their wider neighbours held fixed. The wider cells pass to the
// next level unchanged. The level with one cell in each block is the first of the uniform levels.
#pragma once

#include "kernels/blocks/site.hpp"
#include "kernels/equations/choice.hpp"

namespace chhs {

/// An array of the next coarser level, which may be refined or uniform.
template <class Real, class Site>
class CoarseArray {
public:
    CHHS_INLINE CoarseArray(const SplitArray<Real>& array, const Site& site) : array_(array), site_(site) {
        if (!is_uniform()) return;
        const auto place = [&](int axis) { return Lanes::load_ints(site.layout.places(axis) + site.block); };
        const Ints x = place(x_axis), pair = x >> 1;
        places_ = place(layer_axis) * int(array.layer_size) + (pair & (group_pairs - 1)) +
                  ((pair & -group_pairs) * 2 + (x & 1) * group_pairs) * array.components;
        if constexpr (Site::dims == 3) places_ += place(row_axis) * int(array.row_size);
        places_ = x == BlockLayout::none ? x : places_;
    }

    [[nodiscard]] CHHS_INLINE bool is_uniform() const { return site_.layout.floor == site_.layout.side_bits; }

    [[nodiscard]] CHHS_INLINE auto get(int component) const {
        if (!is_uniform()) return site_.get(array_, component);
        return Lanes::gather(array_.data + component * group_pairs, places_ < 0 ? Ints{} : places_);
    }

    CHHS_INLINE void set(int component, typename Site::template Of<Real> values) const {
        if (!is_uniform()) return site_.set(array_, component, values);
        Lanes::scatter(values, array_.data + component * group_pairs, places_);
    }

private:
    using Lanes = typename Site::Lanes;
    using Ints = typename Site::Ints;

    const SplitArray<Real>& array_;
    Site site_;
    Ints places_{};
};

/// The cell of the next level that holds this one.
template <class Site>
CHHS_INLINE auto parent_of(const Site& site, const BlockLayout& coarse) {
    const int split = site.level < coarse.floor ? 1 : 0;
    return BlockSite<typename Site::Lanes, Site::dims>(coarse, site.block, site.level + split,
                                                       {site.at[0] >> split, site.at[1] >> split, site.at[2] >> split});
}

/// Calls `visit(cell)` for the cells that share a parent with `first`: 2^dims of them, or that one alone.
template <class Site, class Visit>
CHHS_INLINE void for_each_sibling(const Site& first, const Visit& visit) {
    Site cell = first;
    CHHS_ROLLED
    for (int sibling = 0; sibling < (first.level == first.layout.floor ? 1 << Site::dims : 1); ++sibling) {
        for_each_index<Site::dims>([&](int axis) { cell.at[axis] = first.at[axis] + (sibling >> axis & 1); });
        cell.slot = cell.origin + slot_in_block(Site::dims, cell.bits, cell.at);
        visit(cell);
    }
}

/// The factor that turns a cell's equations into integrals over it. The finest level's are per unit of volume.
template <class Real, class Site>
CHHS_INLINE Real units_of(const Site& site) {
    return site.layout.floor == 0 ? Real(1 << site.level * Site::dims) : 1;
}

/// One cell's equations and correction. It restates each array's number of components as a compile-time constant.
template <class Equations, bool Finest, class Site>
struct BlockCell {
    using Real = typename Equations::Real;
    using Number = typename Site::template Of<Real>;
    using Correction = typename Equations::template Correction<Number>;
    static constexpr int dims = Site::dims, terms = Finest ? Equations::finest_terms : Equations::terms;

    const Level<Real>& level;
    const Site& site;
    SplitArray<Real> corrections, conductances;
    Coefficients<Number, dims, terms> known;

    CHHS_INLINE BlockCell(const Level<Real>& of, const SplitArray<Real>& x, const Site& where)
        : level(of), site(where), corrections{x.data, Equations::parts}, conductances{of.conductance.data, 2 * dims} {
        for_each_index<terms>([&](int i) { known.terms[i] = site.get(SplitArray<Real>{of.terms.data, terms}, i); });
        for_each_index<dims>([&](int axis) { known.extent[axis] = {Real(1 << site.level), Real(0), Real(0)}; });
    }

    template <class Place>
    [[nodiscard]] CHHS_INLINE Correction correction(const Place& place) const {
        return place.template get_all<Equations::parts>(corrections);
    }

    CHHS_INLINE void set_correction(const Correction& x) const {
        for_each_index<Equations::parts>([&](int part) { site.set(corrections, part, x[part]); });
    }

    /// Calls `visit(axis, side, conductance, stiffness, neighbour's correction)` for each part of each face. The
    /// stiffness is relative to that of a face between two cells of this size.
    template <class Visit>
    CHHS_INLINE void for_each_face(const Visit& visit) const {
        for_each_index<2 * dims>([&](int face) {
            const int axis = face / 2, side = face % 2;
            site.across(axis, side, [&]<class Next>(const Next& next) {
                Number weight;
                if constexpr (Next::crosses) {
                    weight = next.template inverse_distance<Real>();
                } else {
                    weight = site.template weight_within<Real>(axis, side);
                }
                visit(axis, side, conductance_across(conductances, site, axis, side, next), weight, correction(next));
            });
        });
    }

    [[nodiscard]] CHHS_INLINE Correction relaxed() {
        std::array<Correction, 2 * dims> next;
        for_each_face([&](int axis, int side, Number conductance, Number weight, const Correction& beyond) {
            known.conductance[2 * axis + side] = conductance;
            (side == 0 ? known.extent[axis].below : known.extent[axis].above) = level.stiffness[axis] * weight;
            next[2 * axis + side] = beyond;
        });
        return Equations::template relaxed<Finest>(known, correction(site), next);
    }

    [[nodiscard]] CHHS_INLINE std::array<Number, Equations::terms> restricted(bool with_faces) const {
        const Correction x = correction(site);
        const Real width = Real(1 << site.level);
        const Real scale =  // from the stiffness of the level to that of this cell's whole face
            Finest ? 1 / (width * width) : Real(1 << site.layout.floor) * (dims == 3 ? width : 1);
        auto result = Equations::template without_faces<Finest>(known, x);
        if (!with_faces) return result;
        for_each_face([&](int axis, int /*side*/, Number conductance, Number weight, const Correction& beyond) {
            Equations::add_face(result, conductance, scale * level.stiffness[axis] * weight, x, beyond);
        });
        return result;
    }
};

/// Prolongation, piecewise constant: target = source + weight * the parent's correction. It runs once for each family,
/// which is the cells with one parent. An array without data is zero.
template <class Real, int Parts>
struct Prolong {
    using Totals = Tallied<>;
    using Width = Real;
    static constexpr Reach reach = Reach::own_block;

    const Real* source;
    SplitArray<Real> parents;
    Real* target;
    Real weight;
    BlockLayout coarse;

    template <class Site, class Sums>
    CHHS_INLINE void operator()(const Site& site, Sums& /*sums*/) const {
        using Number = typename Site::template Of<Real>;
        std::array<Number, Parts> added;
        for_each_index<Parts>([&](int part) { added[part] = Real(0); });
        if (parents.data != nullptr) {
            const CoarseArray above(parents, parent_of(site, coarse));
            for_each_index<Parts>([&](int part) { added[part] = weight * above.get(part); });
        }
        for_each_sibling(site, [&](const Site& child) {
            for_each_index<Parts>([&](int part) {
                const Number x = source == nullptr ? Number(0) : child.get(SplitArray<const Real>{source, Parts}, part);
                child.set(SplitArray<Real>{target, Parts}, part, x + added[part]);
            });
        });
    }
};

/// A red-black Gauss-Seidel half-sweep, on one colour of the level's finest cells.
template <System Which, class Real, bool Finest>
struct Relax {
    using Totals = Tallied<>;
    using Width = Real;
    static constexpr Reach reach = Reach::no_finer;

    Level<Real> level;
    SplitArray<Real> corrections;

    template <class Site, class Sums>
    CHHS_INLINE void operator()(const Site& site, Sums& /*sums*/) const {
        BlockCell<EquationsOf<Which, Real, Site::dims>, Finest, Site> cell(level, corrections, site);
        cell.set_correction(cell.relaxed());
    }
};

/// Restriction: sums the residuals and coefficients of each family into its parent.
template <System Which, class Real, bool Finest>
struct Restrict {
    using Totals = Tallied<>;
    using Width = Real;
    static constexpr Reach reach = Reach::any;

    Level<Real> level;
    SplitArray<Real> corrections, coarse_terms;
    BlockLayout coarse;
    bool from_zero;  ///< only smoothing has changed the correction, so it is zero away from the finest cells

    template <class Site, class Sums>
    CHHS_INLINE void operator()(const Site& site, Sums& /*sums*/) const {
        using Equations = EquationsOf<Which, Real, Site::dims>;
        constexpr int terms = Equations::terms;
        std::array<typename Site::template Of<Real>, terms> total;
        for_each_index<terms>([&](int i) { total[i] = Real(-0.0); });
        for_each_sibling(site, [&](const Site& child) {
            const auto more = BlockCell<Equations, Finest, Site>(level, corrections, child)
                                  .restricted(!from_zero || site.level <= coarse.floor);
            for_each_index<terms>([&](int i) { total[i] += Finest ? units_of<Real>(child) * more[i] : more[i]; });
        });
        const CoarseArray result(coarse_terms, parent_of(site, coarse));
        for_each_index<terms>([&](int i) { result.set(i, total[i]); });
    }
};

template <System Which, class Real>
struct TallyPass {
    using Totals = typename EquationsOf<Which, Real, 2>::Totals;
    using Width = double;
    static constexpr Reach reach = Reach::own_block;

    SplitArray<Real> corrections, baseline;

    template <class Site, class Sums>
    CHHS_INLINE void operator()(const Site& site, Sums& sums) const {
        using Equations = EquationsOf<Which, Real, Site::dims>;
        using Number = typename Site::template Of<Real>;
        typename Equations::template Correction<Number> x;
        for_each_index<Equations::parts>([&](int part) { x[part] = site.get(corrections, part); });
        Equations::tally(x, baseline.data == nullptr ? Number(0) : site.get(baseline, 0), sums);
    }
};

/// Coarsens the conductances, once for each family. That of a coarse face is the sum over the fine faces that it
/// covers, times the ratio of the distances between the centres: 1/2, or 3/4 where only one of its two sides gets
/// wider.
template <class Real>
struct CoarsenFaces {
    using Totals = Tallied<>;
    using Width = Real;
    static constexpr Reach reach = Reach::any;

    SplitArray<Real> conductance, coarse_conductance;
    BlockLayout coarse;
    PerAxis<bool> lone;  ///< the axes along which the next level has one cell, and so no face

    template <class Site, class Sums>
    CHHS_INLINE void operator()(const Site& site, Sums& /*sums*/) const {
        using Number = typename Site::template Of<Real>;
        std::array<Number, 2 * Site::dims> total;
        for_each_index<2 * Site::dims>([&](int i) { total[i] = Real(0); });
        for_each_sibling(site, [&](const Site& child) {
            const bool widens = child.level < coarse.floor;
            for_each_index<2 * Site::dims>([&](int i) {
                const int axis = i % Site::dims, side = 1 - i / Site::dims;
                if (lone[axis] || (widens && child.at[axis] % 2 != side)) return;
                Number ratio = widens ? Real(0.5) : Real(1);
                if (child.level <= coarse.floor && child.is_on_edge(axis, side)) {
                    ratio += (Real(0.75) - ratio) *
                             child.border(axis, side).template where<Real>(widens ? Beyond::wider : Beyond::finer);
                }
                total[i] += units_of<Real>(child) * ratio * child.get(conductance, i);
            });
        });
        const CoarseArray result(coarse_conductance, parent_of(site, coarse));
        for_each_index<2 * Site::dims>([&](int i) {
            if (i < coarse_conductance.components) result.set(i, total[i]);
        });
    }
};

}  // namespace chhs
