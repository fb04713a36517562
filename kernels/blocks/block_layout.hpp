// Where the cells of a refined grid are stored.
//
// The box is cut into equal blocks of 2^side_bits finest cells a side. A block of level r holds cells that are 2^r
// times as wide, and the levels of blocks that touch differ by at most one (2:1 balance). Blocks are numbered by level.
//
// Storage is interleaved (AoSoA): within a group of blocks, the same cell of each block is contiguous. So a SIMD vector
// or half a warp handles one cell of several blocks, and needs the neighbour table only at their edges. A "slot" is the
// index of a cell in this storage.
#pragma once

#include "kernels/mesh.hpp"

namespace chhs {

inline constexpr int group_blocks = 16;
inline constexpr int most_side_bits = 4;

/// The refined grid, or one of its multigrid levels, in which all blocks finer than `floor` are coarsened to it.
struct BlockLayout {
    static constexpr int none = -1;  ///< the position of a block that only pads a group

    int dims;
    int side_bits;
    int floor;
    PerAxis<double> spacing;                          ///< of the finest cells
    std::array<int, most_side_bits + 2> first_block;  ///< of each level; the last is the number of blocks
    std::array<int, most_side_bits + 2> first_slot;   ///< the same for their cells

    // Precomputed from the spacing, so that the kernels need no division.
    std::array<PerAxis<double>, most_side_bits + 1> per_width;  ///< by level
    PerAxis<PerAxis<double>> coarse_fine_loss;  ///< [tangential][normal axis]: (h_t / h_n)^2 / 3; see weight_within()

    /// The neighbour table, with one column for each block. Its rows are the block's position along each axis and then,
    /// for each floor and axis, its lower and upper Border.
    const int* table;

    [[nodiscard]] CHHS_INLINE int blocks() const { return first_block.back(); }
    [[nodiscard]] CHHS_INLINE int slots() const { return first_slot.back(); }
    [[nodiscard]] CHHS_INLINE const int* places(int axis) const { return table + Index{axis} * blocks(); }
    [[nodiscard]] CHHS_INLINE const int* borders(int axis, int side) const {
        return table + Index{(2 * floor + 1) * dims + 2 * axis + side} * blocks();
    }

    /// log2 of the number of cells in a block of this level.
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

/// The offset of a cell's slot from the origin of its block, which has 2^bits cells a side. The red cells come first.
CHHS_INLINE int slot_in_block(int dims, int bits, const PerAxis<int>& at) {
    const int line = dims == 2 ? at[layer_axis] : (at[layer_axis] << bits) + at[row_axis];
    const int colour = (at[x_axis] + at[layer_axis] + at[row_axis]) & 1;
    return (((colour << dims * bits) + (line << bits) + at[x_axis]) >> 1) * group_blocks;
}

/// The inverse of slot_in_block(), for the offset `position * group_blocks`.
CHHS_INLINE PerAxis<int> cell_in_block(int dims, int bits, int position) {
    const int last = (1 << bits) - 1, even = 2 * position;
    const int layer = even >> (dims - 1) * bits & last, row = dims == 2 ? 0 : even >> bits & last;
    return {(even & last) + ((layer + row + (even >> dims * bits)) & 1), layer, row};
}

}  // namespace chhs
