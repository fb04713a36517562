// The sites of kernels/face.hpp on a refined grid: one cell of one block, or the same cell of several.
//
// In a SplitArray, the components of one cell of a group of blocks follow each other.
#pragma once

#include "kernels/blocks/border.hpp"
#include "kernels/level.hpp"

namespace chhs {

/// The index of a slot's first component. `Ints` is an integer, or a vector of them.
template <class Real, class Ints>
CHHS_INLINE Ints place_in(const SplitArray<Real>& array, Ints slot) {
    return slot + (slot & -group_blocks) * (array.components - 1);
}

/// Which half of a face, along the axis `other`, one of its parts is in.
CHHS_INLINE int half_of(int part, int axis, int other) { return part >> (other < axis ? other : other - 1) & 1; }

/// The neighbour across a face within a block.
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
    template <int Count, class Real>
    [[nodiscard]] CHHS_INLINE auto get_all(const SplitArray<Real>& array) const {
        std::array<typename Lanes::template Of<Real>, Count> values;
        for_each_index<Count>(
            [&](int i) { values[i] = Lanes::load(array.data + place_in(array, slot) + i * group_blocks); });
        return values;
    }
};

/// The neighbour across one part of a face on a block's edge. A face has several parts only if the neighbouring block
/// is finer. In other lanes, every part after the first has a weight of zero.
template <class Lanes, int Dims>
struct Outside {
    using Ints = typename Lanes::Ints;
    static constexpr bool crosses = true;
    static constexpr int parts = 1 << (Dims - 1);

    Border<Lanes> border;
    Ints slots;
    int part;
    bool any_finer;

    template <class T>
    CHHS_INLINE auto operator[](const T* field) const {
        return Lanes::gather(field, slots);
    }
    template <class Real>
    [[nodiscard]] CHHS_INLINE auto get(const SplitArray<Real>& array, int component) const {
        return Lanes::template gather_components<1>(array.data + component * group_blocks, place_in(array, slots))[0];
    }
    template <int Count, class Real>
    [[nodiscard]] CHHS_INLINE auto get_all(const SplitArray<Real>& array) const {
        return Lanes::template gather_components<Count>(array.data, place_in(array, slots));
    }

    /// Selects a number by the kind of neighbour, and 0 at a wall.
    template <class T>
    [[nodiscard]] CHHS_INLINE auto by_kind(int if_finer, int if_alike, int if_wider) const {
        return part == 0 ? border.template by_kind<T>(if_finer, if_alike, if_wider)
                         : border.template by_kind<T>(if_finer, 0, 0);
    }

    /// (area of this part / area of the face) * (width of the cell / distance between the centres).
    template <class T>
    [[nodiscard]] CHHS_INLINE auto inverse_distance() const {
        return by_kind<T>(8 / parts, 6, 4) * T(1.0 / 6);
    }
};

/// Which neighbours a task may read. The code for the others is not compiled.
enum class Reach { own_block, no_finer, any };

template <class AnyLanes, int Dims, Reach Beside = Reach::any>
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

    CHHS_INLINE BlockSite(const BlockLayout& where, int first_block, int block_level, const PerAxis<int>& cell)
        : layout(where),
          block(first_block),
          level(block_level),
          bits(where.side_bits - block_level),
          origin(where.origin(first_block, block_level)),
          at(cell),
          slot(origin + slot_in_block(Dims, bits, cell)) {}

    template <class T>
    CHHS_INLINE Of<T> operator[](const T* field) const {
        Lanes::prefetch(field + slot + ahead());
        return value(field);
    }
    template <class Real>
    [[nodiscard]] CHHS_INLINE auto get(const SplitArray<Real>& array, int component) const {
        return Lanes::load(array.data + place_in(array, slot) + component * group_blocks);
    }
    template <int Count, class Real>
    [[nodiscard]] CHHS_INLINE auto get_all(const SplitArray<Real>& array) const {
        std::array<Of<Real>, Count> values;
        for_each_index<Count>([&](int i) { values[i] = get(array, i); });
        return values;
    }
    template <class T, class Values>
    CHHS_INLINE void set(T* field, Values values) const {
        Lanes::prefetch(field + slot + ahead());
        Lanes::store(values, field + slot);
    }
    template <class Real, class Values>
    CHHS_INLINE void set(const SplitArray<Real>& array, int component, Values values) const {
        Lanes::store(values, array.data + place_in(array, slot) + component * group_blocks);
    }

    /// Loads without prefetching, for a field that is prefetched elsewhere.
    template <class T>
    [[nodiscard]] CHHS_INLINE Of<T> value(const T* field) const {
        return Lanes::load(field + slot);
    }

    template <class Visit>
    CHHS_INLINE void in_end_layer(int end, int /*layer*/, const Visit& visit) const {
        if (!is_on_edge(layer_axis, end)) return;
        const auto beyond = border(layer_axis, end);
        if (Lanes::any(beyond.is(Beyond::wall))) visit(beyond.template where<double>(Beyond::wall));
    }

    [[nodiscard]] CHHS_INLINE bool is_on_edge(int axis, int side) const {
        return Beside != Reach::own_block && at[axis] == (side << bits) - side;
    }

    [[nodiscard]] CHHS_INLINE Border<Lanes> border(int axis, int side) const {
        return {Lanes::load_ints(layout.borders(axis, side) + block)};
    }

    /// Calls `visit` with the Inside of a face, or with each Outside.
    template <class Visit>
    CHHS_INLINE void across(int axis, int side, const Visit& visit) const {
        if constexpr (Beside != Reach::own_block) {
            if (is_on_edge(axis, side)) return across_border(axis, side, visit);
        }
        // The neighbour has the other colour. Along x, two cells share a place within their colours.
        const int colour = group_blocks << (Dims * bits - 1);
        const int step = axis == x_axis ? (at[x_axis] % 2 == side ? group_blocks : 0)
                                        : group_blocks << ((axis == layer_axis ? Dims - 1 : 1) * bits - 1);
        visit(Inside<Lanes>{origin + ((slot - origin) ^ colour) + (side == 1 ? step : -step), axis == x_axis, ahead()});
    }

    /// The correction at a coarse-fine interface. Two fine cells that touch the same wide cell exchange a tangential
    /// flux through it. The weight of the face between them is reduced by the same amount, which makes linear fields
    /// exact.
    template <class T>
    [[nodiscard]] CHHS_INLINE Of<T> weight_within(int axis, int side) const {
        Of<T> weight = T(1);
        for_each_index<Dims - 1>([&](int i) {
            const int other = (axis + 1 + i) % Dims, outward = at[other] == 0 ? 0 : 1;
            if (!is_on_edge(other, outward) || at[axis] % 2 == side) return;
            weight -= T(layout.coarse_fine_loss[axis][other]) * border(other, outward).template where<T>(Beyond::wider);
        });
        return weight;
    }

private:
    /// The prefetch distance on a CPU: to the same cell of the next group, or of a later one if the blocks are small.
    [[nodiscard]] CHHS_INLINE int ahead() const { return group_blocks << (Dims * bits > 5 ? Dims * bits : 5); }

    template <class Visit>
    CHHS_INLINE void across_border(int axis, int side, const Visit& visit) const {
        using Next = Outside<Lanes, Dims>;
        const Border<Lanes> beyond = border(axis, side);
        const int alike = facing(0, axis, side, 0);
        const Ints no_finer =
            beyond.origin() + (beyond.is(Beyond::wider) ? Ints{} + facing(1, axis, side, 0) : Ints{} + alike);
        if (Beside == Reach::no_finer || !Lanes::any(beyond.is(Beyond::finer)))
            return visit(Next{beyond, no_finer, 0, false});
        CHHS_ROLLED
        for (int part = 0; part < Next::parts; ++part)
            visit(Next{beyond, beyond.is(Beyond::finer) ? beyond.origin() + facing(-1, axis, side, part) : no_finer,
                       part, true});
    }

    /// The slot, within its block, of the neighbour across a part of a face. That block is `wider_by` levels coarser.
    [[nodiscard]] CHHS_INLINE int facing(int wider_by, int axis, int side, int part) const {
        const int other_bits =
            wider_by > 0 && bits == 0 ? 0 : bits - wider_by;  // nothing is wider than one cell a block
        PerAxis<int> cell{};
        for_each_index<Dims>([&](int other) {
            cell[other] = other == axis  ? (side == 1 ? 0 : (1 << other_bits) - 1)
                          : wider_by < 0 ? 2 * at[other] + half_of(part, axis, other)
                                         : at[other] >> wider_by;
        });
        return slot_in_block(Dims, other_bits, cell);
    }
};

/// The conductance of a face, or of one part of it. Each cell stores those of its own faces, summed over their parts.
/// That of a single part is read from the finer neighbour. On the finest level it must be rescaled, because the
/// equations there are per unit of each cell's volume.
template <class Real, class Site, class Next>
CHHS_INLINE auto conductance_across(const SplitArray<Real>& conductance, const Site& site, int axis, int side,
                                    const Next& next) {
    auto own = site.get(conductance, axis + (1 - side) * Site::dims);
    if constexpr (Next::crosses) {
        if (next.any_finer) {
            const Real units = site.layout.floor == 0 ? Real(1) / (1 << Site::dims) : 1;
            own = own * next.template by_kind<Real>(0, 1, 1) +
                  units * next.template by_kind<Real>(1, 0, 0) * next.get(conductance, axis + side * Site::dims);
        }
    }
    return own;
}

}  // namespace chhs
