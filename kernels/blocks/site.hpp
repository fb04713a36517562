// The sites of kernels/face.hpp on a refined grid: one cell of one block, or the same cell of several.
//
// A SplitArray is here a plain field for each component, `layer_size` apart.
#pragma once

#include "kernels/blocks/border.hpp"
#include "kernels/level.hpp"

namespace chhs {

template <class Real>
CHHS_INLINE Real* component_of(const SplitArray<Real>& array, int component) {
    return array.data + component * array.layer_size;
}

/// Which half of a face, along the axis `other`, one of its parts is in.
CHHS_INLINE int half_of(int part, int axis, int other) { return part >> (other < axis ? other : other - 1) & 1; }

/// The far side of a face within a block.
template <class Lanes>
struct Inside {
    static constexpr bool crosses = false;

    Index slot;
    bool prefetches;
    int ahead;

    template <class T>
    CHHS_INLINE auto operator[](const T* field) const {
        if (prefetches) Lanes::prefetch(field + slot + ahead);
        return Lanes::load(field + slot);
    }
};

/// That of one part of a face on a block's edge. Only against a finer block has a face more parts than one; for the
/// others, the kind of a later part is `wall`.
template <class Lanes, int Dims>
struct Outside {
    using Ints = typename Lanes::Ints;
    static constexpr bool crosses = true;
    static constexpr int parts = 1 << (Dims - 1);

    Ints slots, kind;
    int part;
    bool any_finer;

    template <class T>
    CHHS_INLINE auto operator[](const T* field) const {
        return Lanes::gather(field, slots);
    }

    /// A number for each kind, and 0 at a wall.
    template <class T>
    [[nodiscard]] CHHS_INLINE auto by_kind(int if_finer, int if_alike, int if_wider) const {
        const Ints zero{};
        return Lanes::template convert<T>(kind == Kind::finer   ? zero + if_finer
                                          : kind == Kind::alike ? zero + if_alike
                                          : kind == Kind::wider ? zero + if_wider
                                                                : zero);
    }

    /// The share of the face's area, times the cell's width over the distance between the centres.
    template <class T>
    [[nodiscard]] CHHS_INLINE auto nearness() const {
        return by_kind<T>(8 / parts, 6, 4) * T(1.0 / 6);
    }
};

template <class AnyLanes, int Dims, class Borders = LookedUpBorders<AnyLanes, Dims>>
struct BlockSite {
    using Lanes = AnyLanes;
    using Ints = typename Lanes::Ints;
    template <class T>
    using Of = typename Lanes::template Of<T>;
    using Number = Of<double>;
    static constexpr int dims = Dims;
    static constexpr bool keeps_lower_faces = true;

    const BlockLayout& layout;
    int block;  ///< the first of them
    int level;
    int bits;  ///< a block has 2^bits cells a side
    int origin;
    PerAxis<int> at;  ///< within the block
    Index slot;
    Borders borders;

    CHHS_INLINE BlockSite(const BlockLayout& where, int first_block, int block_level, const PerAxis<int>& cell,
                          Borders sides = {})
        : layout(where),
          block(first_block),
          level(block_level),
          bits(where.side_bits - block_level),
          origin(where.origin(first_block, block_level)),
          at(cell),
          slot(origin + slot_in_block(Dims, bits, cell)),
          borders(sides) {}

    template <class T>
    CHHS_INLINE Of<T> operator[](const T* field) const {
        Lanes::prefetch(field + slot + ahead());
        return value(field);
    }
    template <class Real>
    [[nodiscard]] CHHS_INLINE Of<Real> get(const SplitArray<Real>& array, int component) const {
        return (*this)[component_of(array, component)];
    }
    template <class T, class Values>
    CHHS_INLINE void set(T* field, Values values) const {
        Lanes::prefetch(field + slot + ahead());
        Lanes::store(values, field + slot);
    }
    template <class Real, class Values>
    CHHS_INLINE void set(const SplitArray<Real>& array, int component, Values values) const {
        set(component_of(array, component), values);
    }

    /// Of a field that is asked for ahead anyway.
    template <class T>
    [[nodiscard]] CHHS_INLINE Of<T> value(const T* field) const {
        return Lanes::load(field + slot);
    }

    template <class Visit>
    CHHS_INLINE void in_end_layer(int end, int /*layer*/, const Visit& visit) const {
        if (!is_on_edge(layer_axis, end)) return;
        const auto& beyond = border(layer_axis, end);
        if (Lanes::any(beyond.kind == Kind::wall)) visit(beyond.template where<double>(Kind::wall));
    }

    [[nodiscard]] CHHS_INLINE bool is_on_edge(int axis, int side) const {
        return Borders::reachable && at[axis] == (side << bits) - side;
    }

    [[nodiscard]] CHHS_INLINE decltype(auto) border(int axis, int side) const {
        return borders.at(layout, block, level, axis, side);
    }

    /// Calls `visit` with the Inside of a face, or with each Outside.
    template <class Visit>
    CHHS_INLINE void across(int axis, int side, const Visit& visit) const {
        if constexpr (Borders::reachable) {
            if (is_on_edge(axis, side)) return across_border(axis, side, visit);
        }
        // The neighbour has the other colour. Along x, two cells share a place within their colours.
        const int colour = group_blocks << (Dims * bits - 1);
        const int step = axis == x_axis ? (at[x_axis] % 2 == side ? group_blocks : 0)
                                        : group_blocks << ((axis == layer_axis ? Dims - 1 : 1) * bits - 1);
        visit(Inside<Lanes>{origin + ((slot - origin) ^ colour) + (side == 1 ? step : -step), axis == x_axis, ahead()});
    }

    /// Two cells that touch the same wider one pass a flux through it, along the seam. The face between them, within
    /// the block, gives up as much of its weight. Linear fields are then exact.
    template <class T>
    [[nodiscard]] CHHS_INLINE Of<T> weight_within(int axis, int side) const {
        Of<T> weight = T(1);
        for_each_index<Dims - 1>([&](int i) {
            const int other = (axis + 1 + i) % Dims, outward = at[other] == 0 ? 0 : 1;
            if (!is_on_edge(other, outward) || at[axis] % 2 == side) return;
            weight -= T(layout.seam_loss[axis][other]) * border(other, outward).template where<T>(Kind::wider);
        });
        return weight;
    }

private:
    /// How far on a CPU asks for memory: the same cell of the next group, or of a later one if they are small.
    [[nodiscard]] CHHS_INLINE int ahead() const { return group_blocks << (Dims * bits > 5 ? Dims * bits : 5); }

    template <class Visit>
    CHHS_INLINE void across_border(int axis, int side, const Visit& visit) const {
        using Next = Outside<Lanes, Dims>;
        const auto& beyond = border(axis, side);
        const Ints kind = beyond.kind;
        Ints slots = beyond.origin + facing(Kind::alike, axis, side, 0);
        if (beyond.any_wider) slots = kind == Kind::wider ? beyond.origin + facing(Kind::wider, axis, side, 0) : slots;
        CHHS_ROLLED
        for (int part = 0; part < (beyond.any_finer ? Next::parts : 1); ++part) {
            if (beyond.any_finer)
                slots = kind == Kind::finer ? beyond.origin + facing(Kind::finer, axis, side, part) : slots;
            visit(Next{slots, part == 0 ? kind : kind == Kind::finer ? kind : Ints{} + Kind::wall, part, beyond.any_finer});
        }
    }

    /// The place in its block of the cell beyond a part of a face.
    [[nodiscard]] CHHS_INLINE int facing(int kind, int axis, int side, int part) const {
        PerAxis<int> cell{};
        for_each_index<Dims>([&](int other) {
            cell[other] = other == axis         ? (side == 1 ? 0 : (1 << (bits - kind)) - 1)
                          : kind == Kind::finer ? 2 * at[other] + half_of(part, axis, other)
                                                : at[other] >> kind;
        });
        return slot_in_block(Dims, bits - kind, cell);
    }
};

/// The conductance of a face, or of one part of it. Each cell keeps its own, summed over the parts; those of the parts
/// are the finer cells'. The finest level's equations are per unit of each cell's volume, and the others' are not.
template <class Real, class Site, class Next>
CHHS_INLINE auto conductance_across(const SplitArray<Real>& conductance, const Site& site, int axis, int side,
                                    const Next& next) {
    auto own = site.get(conductance, axis + (1 - side) * Site::dims);
    if constexpr (Next::crosses) {
        if (next.any_finer) {
            const Real units = site.layout.floor == 0 ? Real(1) / (1 << Site::dims) : 1;
            own = own * next.template by_kind<Real>(0, 1, 1) +
                  units * next.template by_kind<Real>(1, 0, 0) * next[component_of(conductance, axis + side * Site::dims)];
        }
    }
    return own;
}

}  // namespace chhs
