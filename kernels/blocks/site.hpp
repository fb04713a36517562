// The sites of kernels/face.hpp on a refined grid: one cell of one block, or the same cell of several.
//
// A SplitArray is here a plain field for each component, `layer_size` apart.
#pragma once

#include "kernels/blocks/layout.hpp"
#include "kernels/level.hpp"

namespace chhs {

/// The ways to the values of one block. cpu/lanes.hpp has the same for several.
struct OneLane {
    static constexpr int count = 1;
    using Ints = int;
    template <class T>
    using Of = T;

    CHHS_INLINE static int numbers(int first) { return first; }
    CHHS_INLINE static int load_ints(const int* from) { return *from; }
    CHHS_INLINE static bool any(int truths) { return truths != 0; }

    template <class T>
    CHHS_INLINE static T load(const T* from) {
        return *from;
    }
    template <class T>
    CHHS_INLINE static T gather(const T* from, int place) {
        return from[place];
    }
    template <class T, class Value>
    CHHS_INLINE static void store(Value value, T* to) {
        *to = T(value);
    }
    /// It leaves out a negative place.
    template <class T>
    CHHS_INLINE static void scatter(T value, T* to, int place) {
        if (place >= 0) to[place] = value;
    }
    template <class T>
    CHHS_INLINE static T convert(int value) {
        return T(value);
    }
    /// Sets some bits where `wanted` is above 0. Other threads may do so at once.
    CHHS_INLINE static void set_bits(int* marks, int bits, double wanted) {
#ifdef __CUDA_ARCH__
        if (wanted > 0) atomicOr(marks, bits);
#else
        if (wanted > 0) *marks |= bits;
#endif
    }
};

template <class Real>
CHHS_INLINE Real* component_of(const SplitArray<Real>& array, int component) {
    return array.data + component * array.layer_size;
}

template <class AnyLanes, int Dims>
struct BlockSite {
    using Lanes = AnyLanes;
    using Ints = typename Lanes::Ints;
    template <class T>
    using Of = typename Lanes::template Of<T>;
    using Number = Of<double>;
    static constexpr int dims = Dims;
    static constexpr int parts_of_face = 1 << (Dims - 1);  ///< where it meets a finer block
    static constexpr bool keeps_lower_faces = true;

    /// The kinds of what lies across the edge of a block. The first three are the difference in level.
    static constexpr int finer = -1, alike = 0, wider = 1, wall = 2;

    /// The far side of a face within the block.
    struct Inside {
        static constexpr bool crosses = false;
        int slot;

        template <class T>
        CHHS_INLINE Of<T> operator[](const T* field) const {
            return Lanes::load(field + slot);
        }
    };

    /// That of one part of a face on the block's edge. Where the face has no such part, the kind is `wall`.
    struct Outside {
        static constexpr bool crosses = true;
        Ints slots, kind;
        int part;
        bool any_finer;

        template <class T>
        CHHS_INLINE Of<T> operator[](const T* field) const {
            return Lanes::gather(field, slots);
        }

        /// A number for each kind.
        template <class T>
        [[nodiscard]] CHHS_INLINE Of<T> by_kind(int if_finer, int if_alike, int if_wider) const {
            const Ints zero{};
            return Lanes::template convert<T>(kind == finer   ? zero + if_finer
                                              : kind == alike ? zero + if_alike
                                              : kind == wider ? zero + if_wider
                                                              : zero);
        }

        /// The share of the face's area, times the cell's width over the distance between the centres.
        template <class T>
        [[nodiscard]] CHHS_INLINE Of<T> nearness() const {
            return by_kind<T>(8 / parts_of_face, 6, 4) * T(1.0 / 6);
        }
    };

    const BlockLayout& layout;
    int block;  ///< the first of them
    int level;
    int bits;  ///< a block has 2^bits cells a side
    int origin;
    PerAxis<int> at;  ///< within the block
    int slot;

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
        return Lanes::load(field + slot);
    }
    template <class Real>
    [[nodiscard]] CHHS_INLINE Of<Real> get(const SplitArray<Real>& array, int component) const {
        return (*this)[component_of(array, component)];
    }
    template <class T>
    CHHS_INLINE void set(T* field, Of<T> values) const {
        Lanes::store(values, field + slot);
    }
    template <class Real, class Values>
    CHHS_INLINE void set(const SplitArray<Real>& array, int component, Values values) const {
        Lanes::store(values, component_of(array, component) + slot);
    }

    template <class Visit>
    CHHS_INLINE void in_end_layer(int end, int /*layer*/, const Visit& visit) const {
        if (!is_on_edge(layer_axis, end)) return;
        const Ints walls = kind_across(layer_axis, end) == wall;
        if (Lanes::any(walls)) visit(Lanes::template convert<double>(walls & 1));
    }

    [[nodiscard]] CHHS_INLINE bool is_on_edge(int axis, int side) const { return at[axis] == (side << bits) - side; }

    [[nodiscard]] CHHS_INLINE Ints kind_across(int axis, int side) const {
        const Ints next = Lanes::load_ints(layout.neighbours(axis, side) + block), zero{};
        return next == BlockLayout::none               ? zero + wall
               : next < layout.first_block[level]      ? zero + finer
               : next >= layout.first_block[level + 1] ? zero + wider
                                                       : zero;
    }

    /// Calls `visit` with the Inside of a face, or with each Outside.
    template <class Visit>
    CHHS_INLINE void across(int axis, int side, const Visit& visit) const {
        if (!is_on_edge(axis, side)) {
            PerAxis<int> next = at;
            next[axis] += 2 * side - 1;
            return visit(Inside{origin + slot_in_block(Dims, bits, next)});
        }
        const Ints kind = kind_across(axis, side), zero{};
        const Ints next =
            kind == wall ? Lanes::numbers(block) : Lanes::load_ints(layout.neighbours(axis, side) + block);
        Ints slots = facing(next, alike, axis, side, 0);
        if (bits > 0 && Lanes::any(kind == wider)) slots = kind == wider ? facing(next, wider, axis, side, 0) : slots;
        const bool any_finer = Lanes::any(kind == finer);
        CHHS_ROLLED
        for (int part = 0; part < (any_finer ? parts_of_face : 1); ++part) {
            if (any_finer) slots = kind == finer ? facing(next, finer, axis, side, part) : slots;
            visit(Outside{slots, part == 0 ? kind : kind == finer ? kind : zero + wall, part, any_finer});
        }
    }

    /// Two cells that touch the same wider one pass a flux through it, along the seam. The face between them, within
    /// the block, gives up as much of its weight. Linear fields are then exact.
    template <class T>
    [[nodiscard]] CHHS_INLINE Of<T> weight_within(int axis, int side) const {
        Of<T> weight = T(1);
        if (at[axis] % 2 == side) return weight;
        for_each_index<Dims - 1>([&](int i) {
            const int other = (axis + 1 + i) % Dims, outward = at[other] == 0 ? 0 : 1;
            if (!is_on_edge(other, outward)) return;
            weight -= T(layout.seam_loss[axis][other]) *
                      Lanes::template convert<T>((kind_across(other, outward) == wider) & 1);
        });
        return weight;
    }

    /// Which half of a face, along `other`, one of its parts is in.
    CHHS_INLINE static int half_of(int part, int axis, int other) { return part >> (other < axis ? other : other - 1) & 1; }

private:
    [[nodiscard]] CHHS_INLINE Ints facing(Ints next, int kind, int axis, int side, int part) const {
        PerAxis<int> cell{};
        for_each_index<Dims>([&](int other) {
            cell[other] = other == axis   ? (side == 1 ? 0 : (1 << (bits - kind)) - 1)
                          : kind == finer ? 2 * at[other] + half_of(part, axis, other)
                                          : at[other] >> kind;
        });
        return layout.origin(next, level + kind) + slot_in_block(Dims, bits - kind, cell);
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
