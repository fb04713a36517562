#include "solver/mesh/block_map.hpp"

#include <algorithm>
#include <climits>

#include "chhs/errors.hpp"
#include "kernels/backend.hpp"
#include "kernels/blocks/border.hpp"
#include "solver/mesh/slabs.hpp"

namespace chhs {
namespace {

/// The kernels count in 32 bits, and a cell has up to six conductances.
constexpr Index most_slots = 350'000'000;

/// A block holds at least one of the widest cells. Larger ones have fewer edges, so they are taken where they fit the
/// box and are still small in it.
int side_bits_for(const Grid& grid, int widest_level) {
    const auto suits = [&](int bits) {
        return std::ranges::max(grid.cells) >= 6 << bits &&
               std::ranges::all_of(grid.cells, [&](std::int64_t extent) { return extent % (1 << bits) == 0; });
    };
    int bits = widest_level;
    while (bits < (dimensions(grid) == 2 ? 4 : 3) && suits(bits + 1)) ++bits;
    return bits;
}

}  // namespace

Blocks::Blocks(const Grid& grid, int levels)
    : finest_(field_mesh(grid, {{0, static_cast<int>(grid.cells.back())}}, 0)),
      widest_level_(std::min(levels, most_side_bits)),
      side_bits_(side_bits_for(grid, widest_level_)) {
    if (cell_count(grid) / cells(0) > most_slots / 8) {
        throw InputError("grid.cells is too large for a refined grid: even its widest cells would be too many");
    }
    for (int axis = 0; axis < dims(); ++axis) along_[axis] = finest_.cells[axis] >> side_bits_;
}

int Blocks::moved(int index, int axis, int steps) const {
    const int from = place(index, axis), to = wrap(from + steps, along_[axis]);
    return to == from + steps || finest_.periodic[axis] ? index + (to - from) * pitch(axis) : BlockLayout::none;
}

Index Blocks::corner(int index) const {
    return offset({place(index, x_axis), place(index, layer_axis), place(index, row_axis)}) << side_bits_;
}

BlockMap::BlockMap(const Blocks& blocks, Levels levels)
    : blocks_(blocks), levels_(std::move(levels)), numbers_(levels_.size()) {
    std::array<int, most_side_bits + 1> counts{};
    for (const int level : levels_) ++counts[level];

    std::array<int, most_side_bits + 2> first_block{};
    for (int level = 0; level <= most_side_bits; ++level) {
        first_block[level + 1] = first_block[level] + (counts[level] + group_blocks - 1) / group_blocks * group_blocks;
        if (counts[level] == 0) continue;
        cells_ += Index{counts[level]} * blocks.cells(level);
        widest_level_ = level;
    }
    if (cells_ > most_slots) throw OutOfMemory("a refined grid can have at most 350 million cells");
    lay_out(first_block);

    indices_.assign(first_block.back(), BlockLayout::none);
    for (int index = 0; index < blocks.count(); ++index) {
        numbers_[index] = first_block[levels_[index]]++;
        indices_[numbers_[index]] = index;
    }
}

void BlockMap::lay_out(const std::array<int, most_side_bits + 2>& first_block) {
    BlockLayout layout{};
    layout.dims = blocks_.dims();
    layout.side_bits = blocks_.side_bits();
    layout.spacing = blocks_.finest().spacing;
    layout.first_block = first_block;
    for (int axis = 0; axis < 3; ++axis) {
        const double h = layout.spacing[axis];
        for (int level = 0; level <= most_side_bits; ++level) layout.per_width[level][axis] = 1 / (h * (1 << level));
        for (int other = 0; other < 3; ++other)
            layout.coarse_fine_loss[axis][other] = std::pow(h / layout.spacing[other], 2) / 3;
    }
    for (; layout.floor <= layout.side_bits; ++layout.floor) {
        layout.first_block[layout.floor] = layout.first_slot[layout.floor] = 0;
        for (int level = layout.floor; level <= most_side_bits; ++level) {
            const int count = layout.first_block[level + 1] - layout.first_block[level];
            layout.first_slot[level + 1] = layout.first_slot[level] + (count == 0 ? 0 : count * blocks_.cells(level));
        }
        layouts_.push_back(layout);
    }
}

std::vector<int> BlockMap::table() const {
    const int dims = blocks_.dims(), count = layout().blocks();
    std::vector<int> table(Index{count} * dims * (1 + 2 * blocks_.side_bits()), BlockLayout::none);
    std::vector<int> neighbours(Index{count} * 2 * dims, BlockLayout::none);  // in the order of the borders
    for (int axis = 0; axis < dims; ++axis) {
        int *below = &neighbours[Index{count} * 2 * axis], *above = below + count;
        for (int index = 0; index < blocks_.count(); ++index) {
            const int number = numbers_[index], next = blocks_.moved(index, axis, 1);
            table[Index{count} * axis + number] = blocks_.place(index, axis);
            if (next == BlockLayout::none) continue;
            above[number] = numbers_[next];
            below[numbers_[next]] = number;
        }
    }
    auto border = table.begin() + Index{count} * dims;
    std::vector<int> levels(count), origins(count);
    for (int floor = 0; floor < blocks_.side_bits(); ++floor) {
        for (int block = 0; block < count; ++block) {
            levels[block] = layout(floor).level_of(block);
            origins[block] = layout(floor).origin(block, levels[block]);
        }
        for (auto next = neighbours.begin(); next != neighbours.end();) {
            for (int block = 0; block < count; ++block, ++next) {
                *border++ = *next == BlockLayout::none ? border_code(origins[block], Beyond::wall)
                                                       : border_code(origins[*next], levels[*next] - levels[block]);
            }
        }
    }
    return table;
}

}  // namespace chhs
