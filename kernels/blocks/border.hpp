// What lies across one side of a block of a refined grid, or across the same side of several.
#pragma once

#include "kernels/blocks/lane.hpp"
#include "kernels/blocks/layout.hpp"

namespace chhs {

/// The first three are the difference in level.
struct Kind {
    static constexpr int finer = -1, alike = 0, wider = 1, wall = 2;
};

template <class Lanes>
struct Border {
    using Ints = typename Lanes::Ints;

    Ints kind;
    Ints origin;  ///< of the block beyond; at a wall, of this one
    bool any_finer, any_wider;

    Border() = default;

    CHHS_INLINE Border(const BlockLayout& layout, int block, int level, int axis, int side) {
        const Ints next = Lanes::load_ints(layout.neighbours(axis, side) + block), zero{};
        kind = next == BlockLayout::none               ? zero + Kind::wall
               : next < layout.first_block[level]      ? zero + Kind::finer
               : next >= layout.first_block[level + 1] ? zero + Kind::wider
                                                       : zero;
        any_finer = Lanes::any(kind == Kind::finer);
        any_wider = Lanes::any(kind == Kind::wider);
        origin = layout.origin(kind == Kind::wall ? Lanes::numbers(block) : next, level);
        if (any_finer) origin = kind == Kind::finer ? layout.origin(next, level - 1) : origin;
        if (any_wider) origin = kind == Kind::wider ? layout.origin(next, level + 1) : origin;
    }

    /// 1 where the kind is `which`, else 0.
    template <class T>
    [[nodiscard]] CHHS_INLINE auto where(int which) const {
        return Lanes::template convert<T>((kind == which) & 1);
    }
};

/// A GPU's thread has one cell, and looks a border up when it needs one.
template <class Lanes, int Dims>
struct LookedUpBorders {
    static constexpr bool reachable = true;

    CHHS_INLINE static Border<Lanes> at(const BlockLayout& layout, int block, int level, int axis, int side) {
        return {layout, block, level, axis, side};
    }
};

/// A CPU goes through whole blocks, and keeps their borders. Most cells are too far inside to reach any.
template <class Lanes, int Dims, bool Reachable>
struct KeptBorders {
    static constexpr bool reachable = Reachable;

    const std::array<Border<Lanes>, 2 * Dims>& all;

    [[nodiscard]] CHHS_INLINE const Border<Lanes>& at(const BlockLayout& /*layout*/, int /*block*/, int /*level*/, int axis,
                                                      int side) const {
        return all[2 * axis + side];
    }
};

}  // namespace chhs
