// Where the cells of a refined grid are stored.
//
// The box is cut into equal blocks of 2^side_bits finest cells a side. A block of level r holds cells that are 2^r
// times as wide, and the levels of blocks that touch differ by at most one. Blocks are numbered by level, and stored in
// groups: the same cell of each block of a group lies side by side. A vector or half a warp so takes one cell of
// several blocks, and needs the table of neighbours only at their edges.
#pragma once

#include "kernels/mesh.hpp"

namespace chhs {

inline constexpr int group_blocks = 16;
inline constexpr int most_side_bits = 4;

/// The grid itself, or one of its multigrid levels: that in which no block is finer than `floor`.
struct BlockLayout {
    static constexpr int none = -1;  ///< the place of a block that only fills up a group

    int dims;
    int side_bits;
    int floor;
    PerAxis<double> spacing;                          ///< of the finest cells
    std::array<int, most_side_bits + 2> first_block;  ///< of each level; the last is the number of blocks
    std::array<int, most_side_bits + 2> first_slot;   ///< the same for their cells

    // What follows from the spacing, so that no cell need divide.
    std::array<PerAxis<double>, most_side_bits + 1> per_width;  ///< by level
    PerAxis<PerAxis<double>> seam_loss;  ///< (the spacing along a seam / that across it)^2 / 3, by those two axes

    /// For each block, in rows: its place along each axis, and then for each floor its Border below and above along
    /// each.
    const int* table;

    [[nodiscard]] CHHS_INLINE int blocks() const { return first_block.back(); }
    [[nodiscard]] CHHS_INLINE int slots() const { return first_slot.back(); }
    [[nodiscard]] CHHS_INLINE const int* places(int axis) const { return table + Index{axis} * blocks(); }
    [[nodiscard]] CHHS_INLINE const int* borders(int axis, int side) const {
        return table + Index{(2 * floor + 1) * dims + 2 * axis + side} * blocks();
    }

    /// A block of this level has 2 to this power of cells.
    [[nodiscard]] CHHS_INLINE int cell_bits(int level) const { return dims * (side_bits - level); }

    [[nodiscard]] CHHS_INLINE int level_of(int block) const {
        int level = floor;
        while (block >= first_block[level + 1]) ++level;
        return level;
    }

    /// The slot of a block's first cell.
    [[nodiscard]] CHHS_INLINE int origin(int block, int level) const {
        const int lane = block & (group_blocks - 1);
        return first_slot[level] + ((block - lane - first_block[level]) << cell_bits(level)) + lane;
    }
};

/// How far a cell's slot is from the origin of its block, which has 2^bits cells a side. The red cells come first.
CHHS_INLINE int slot_in_block(int dims, int bits, const PerAxis<int>& at) {
    const int line = dims == 2 ? at[layer_axis] : (at[layer_axis] << bits) + at[row_axis];
    const int colour = (at[x_axis] + at[layer_axis] + at[row_axis]) & 1;
    return (((colour << dims * bits) + (line << bits) + at[x_axis]) >> 1) * group_blocks;
}

/// The cell that is so many groups' slots from the origin of its block.
CHHS_INLINE PerAxis<int> cell_in_block(int dims, int bits, int position) {
    const int last = (1 << bits) - 1, even = 2 * position;
    const int layer = even >> (dims - 1) * bits & last, row = dims == 2 ? 0 : even >> bits & last;
    return {(even & last) + ((layer + row + (even >> dims * bits)) & 1), layer, row};
}

}  // namespace chhs
