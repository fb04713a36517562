// The host's picture of a refined grid: the level of each block, and where kernels/blocks/block_layout.hpp puts its
// cells.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "chhs/case.hpp"
#include "grid/geometry.hpp"
#include "kernels/blocks/block_layout.hpp"

namespace chhs {

/// A level for each block, with x varying fastest.
using Levels = std::vector<std::uint8_t>;

/// How a box is cut into blocks. A block's "index" is its place in the box, with x varying fastest.
class Blocks {
public:
    /// `levels` is that of the case, and the extents must suit it.
    Blocks(const Grid& grid, int levels);

    [[nodiscard]] const Mesh& finest() const { return finest_; }
    [[nodiscard]] int dims() const { return finest_.dims; }
    [[nodiscard]] int widest_level() const { return widest_level_; }
    [[nodiscard]] int side_bits() const { return side_bits_; }
    [[nodiscard]] int side() const { return 1 << side_bits_; }
    [[nodiscard]] int cells(int level) const { return 1 << dims() * (side_bits_ - level); }
    [[nodiscard]] int along(int axis) const { return along_[axis]; }
    [[nodiscard]] int in_layer() const { return along_[x_axis] * along_[row_axis]; }
    [[nodiscard]] int count() const { return in_layer() * along_[layer_axis]; }
    [[nodiscard]] int pitch(int axis) const {
        return axis == x_axis ? 1 : axis == row_axis ? along_[x_axis] : in_layer();
    }
    [[nodiscard]] int place(int index, int axis) const { return index / pitch(axis) % along_[axis]; }

    /// The index of the block that is some steps along an axis, or BlockLayout::none beyond a wall.
    [[nodiscard]] int moved(int index, int axis, int steps) const;

    /// Calls `visit(at)` for the cells of a block with 2^bits of them a side, with x varying fastest.
    template <class Visit>
    void for_each_cell(int bits, const Visit& visit) const {
        for (int layer = 0; layer < 1 << bits; ++layer) {
            for (int row = 0; row < (dims() == 3 ? 1 << bits : 1); ++row) {
                for (int x = 0; x < 1 << bits; ++x) visit(PerAxis<int>{x, layer, row});
            }
        }
    }

    /// Where a block's first finest cell is in the whole field, and how far from it another one is.
    [[nodiscard]] Index corner(int index) const;
    [[nodiscard]] Index offset(const PerAxis<int>& at) const {
        return at[layer_axis] * finest_.layer_cells() + Index{at[row_axis]} * finest_.cells[x_axis] + at[x_axis];
    }

private:
    Mesh finest_;
    int widest_level_, side_bits_;
    PerAxis<int> along_{1, 1, 1};
};

class BlockMap {
public:
    /// Throws OutOfMemory if the cells are too many to number.
    BlockMap(const Blocks& blocks, Levels levels);

    [[nodiscard]] const Blocks& blocks() const { return blocks_; }
    [[nodiscard]] const Levels& levels() const { return levels_; }
    [[nodiscard]] Index cells() const { return cells_; }
    [[nodiscard]] int widest_level() const { return widest_level_; }  ///< of those that it has

    /// A block's number in the layout, by its index, and the reverse. Some numbers have BlockLayout::none.
    [[nodiscard]] const std::vector<int>& numbers() const { return numbers_; }
    [[nodiscard]] const std::vector<int>& indices() const { return indices_; }

    /// It has no table. That is table(), in the back end's memory.
    [[nodiscard]] const BlockLayout& layout(int floor = 0) const { return layouts_[floor]; }
    [[nodiscard]] std::vector<int> table() const;

    /// Calls `visit(at, slot)` for the cells of a block, with x varying fastest.
    template <class Visit>
    void for_each_cell(int index, const Visit& visit) const {
        const int bits = blocks_.side_bits() - levels_[index],
                  origin = layout().origin(numbers_[index], levels_[index]);
        blocks_.for_each_cell(bits,
                              [&](PerAxis<int> at) { visit(at, origin + slot_in_block(blocks_.dims(), bits, at)); });
    }

private:
    void lay_out(const std::array<int, most_side_bits + 2>& first_block);

    Blocks blocks_;
    Levels levels_;
    Index cells_ = 0;
    int widest_level_ = 0;
    std::vector<int> numbers_, indices_;
    std::vector<BlockLayout> layouts_;
};

}  // namespace chhs
