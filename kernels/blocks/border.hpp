// The neighbour across one side of a block of a refined grid, or across the same side of several blocks.
#pragma once

#include "kernels/blocks/lane.hpp"

namespace chhs {

/// The kinds of neighbour. The first three values are the difference in level, modulo 4.
struct Beyond {
    static constexpr int finer = 3, alike = 0, wider = 1, wall = 2;
};

/// `origin` is the first slot of the neighbouring block or, at a wall, of this block.
inline int border_code(int origin, int kind) { return origin << 2 | (kind & 3); }

template <class Lanes>
struct Border {
    using Ints = typename Lanes::Ints;

    Ints code;

    [[nodiscard]] CHHS_INLINE Ints origin() const { return code >> 2; }
    [[nodiscard]] CHHS_INLINE Ints is(int kind) const { return (code & 3) == kind; }

    /// Selects a number by the kind of neighbour, in each lane.
    template <class T>
    [[nodiscard]] CHHS_INLINE auto by_kind(int if_finer, int if_alike, int if_wider, int if_wall = 0) const {
        return Lanes::template convert<T>(Lanes::pick(code, {if_alike, if_wider, if_wall, if_finer}));
    }

    /// 1 where it is of this kind, else 0.
    template <class T>
    [[nodiscard]] CHHS_INLINE auto where(int kind) const {
        return by_kind<T>(kind == Beyond::finer, kind == Beyond::alike, kind == Beyond::wider, kind == Beyond::wall);
    }
};

}  // namespace chhs
