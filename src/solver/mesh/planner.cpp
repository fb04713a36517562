#include "solver/mesh/planner.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/blocks/regrid.hpp"
#include "model/model.hpp"
#include "solver/mesh/medium_limits.hpp"

namespace chhs {
namespace {

/// In finest cells around the tagged ones. A new grid has the second margin, and lasts until less than the first is
/// left.
constexpr int least_margin = 2, new_margin = 4;

/// A grid is also replaced once this fraction of its fine blocks is no longer needed.
constexpr double tolerated_waste = 0.1;

struct CellRange {
    double lowest = HUGE_VAL, highest = -HUGE_VAL, sum = 0;

    void add(const CellRange& more) {
        *this = {std::min(lowest, more.lowest), std::max(highest, more.highest), sum + more.sum};
    }
};

/// Calls `visit(index, range)` for each block.
template <class Visit>
void survey(const Blocks& blocks, const LayerSource& source, const Visit& visit) {
    const CellValue value = cell_by_cell(source, blocks.finest().layer_cells(), blocks.side());
    for (int index = 0; index < blocks.count(); ++index) {
        CellRange range;
        blocks.for_each_cell(blocks.side_bits(), [&, corner = blocks.corner(index)](PerAxis<int> at) {
            const double here = value(corner + blocks.offset(at));
            range.add({here, here, here});
        });
        visit(index, range);
    }
}

bool touches_wall(const Blocks& blocks, int index) {
    for (int axis = 0; axis < blocks.dims(); ++axis) {
        if (blocks.moved(index, axis, -1) == BlockLayout::none || blocks.moved(index, axis, 1) == BlockLayout::none)
            return true;
    }
    return false;
}

/// Each block takes the lowest value among itself and those that it touches.
Levels lowest_around(const Blocks& blocks, Levels values) {
    for (int axis = 0; axis < blocks.dims(); ++axis) {
        const Levels before = values;
        const auto join = [&](int first, int second, int count) {
            for (int i = 0; i < count; ++i) values[first + i] = std::min(values[first + i], before[second + i]);
            for (int i = 0; i < count; ++i) values[second + i] = std::min(values[second + i], before[first + i]);
        };
        const int pitch = blocks.pitch(axis), span = pitch * (blocks.along(axis) - 1);
        for (int start = 0; start < blocks.count(); start += span + pitch) {
            join(start, start + pitch, span);
            if (blocks.finest().periodic[axis]) join(start, start + span, pitch);
        }
    }
    return values;
}

/// Lowers the levels until those of blocks that touch differ by at most one.
Levels graded(const Blocks& blocks, Levels levels) {
    for (int level = 1; level < blocks.widest_level(); ++level) {
        const Levels near = lowest_around(blocks, levels);
        for (int index = 0; index < blocks.count(); ++index) {
            if (near[index] < level && levels[index] > level) levels[index] = level;
        }
    }
    return levels;
}

}  // namespace

Planner::Planner(const Case& setup, const CellSources& sources)
    : blocks_(setup.grid, setup.amr.levels),
      follows_(setup.amr.follow),
      bulk_spread_(TagCells::bulk_gradient * spacing(setup.grid, 0) / TagCells::gradient_scale(setup.model)),
      free_energy_(setup.model),
      ceilings_(blocks_.count(),
                setup.amr.region.formula.empty() && setup.amr.region.value > 0 ? 0 : blocks_.widest_level()) {
    if (sources.region) {
        survey(blocks_, sources.region, [&](int index, const CellRange& range) {
            if (range.highest > 0) ceilings_[index] = 0;
        });
    }
    for (int index = 0; follows_ && wets(setup.model) && index < blocks_.count(); ++index) {
        if (touches_wall(blocks_, index)) ceilings_[index] = 0;  // a wide cell would dilute a film before it shows
    }
    const MediumLimits limits = medium_limits(blocks_, setup.flow, sources);
    if (!follows_) {
        resolves_medium_ = std::ranges::equal(graded(blocks_, ceilings_), limits.ceilings, std::less_equal{});
        return;
    }
    std::ranges::transform(ceilings_around(limits.marks, new_margin), limits.ceilings, ceilings_.begin(),
                           [](auto a, auto b) { return std::min(a, b); });
}

Planner::Start Planner::survey_start(const LayerSource& phi) const {
    std::vector<int> marks(blocks_.count());
    if (!follows_) return {levels_for(marks), {}};

    std::vector<CellRange> ranges(blocks_.count());
    survey(blocks_, phi, [&](int index, const CellRange& range) { ranges[index] = range; });
    const auto is_tagged = [&](const CellRange& range) {
        return (free_energy_.normalised(range.lowest) < TagCells::bulk_phi &&
                free_energy_.normalised(range.highest) > -TagCells::bulk_phi) ||
               range.highest - range.lowest > bulk_spread_;
    };
    constexpr int whole_block = 0xffffff;
    for (int index = 0; index < blocks_.count(); ++index) {
        if (is_tagged(ranges[index])) marks[index] = whole_block;
        for (int axis = 0; axis < blocks_.dims(); ++axis) {  // a sharp interface may lie just between two blocks
            const int next = blocks_.moved(index, axis, 1);
            if (next == BlockLayout::none || is_tagged(ranges[index]) || is_tagged(ranges[next])) continue;
            CellRange both = ranges[index];
            both.add(ranges[next]);
            if (is_tagged(both)) marks[index] = marks[next] = whole_block;
        }
    }
    std::vector<double> means(ranges.size());
    std::ranges::transform(ranges, means.begin(), [&](const CellRange& range) { return range.sum / blocks_.cells(0); });
    return {levels_for(marks), std::move(means)};
}

Levels Planner::levels_for(const std::vector<int>& marks) const {
    return graded(blocks_, ceilings_around(marks, new_margin));
}

bool Planner::should_change(const Levels& present, const std::vector<int>& marks) const {
    if (!follows_) return false;
    if (!std::ranges::equal(present, ceilings_around(marks, least_margin), std::less_equal{})) return true;
    const auto fine_blocks = [](const Levels& levels) { return static_cast<double>(std::ranges::count(levels, 0)); };
    return fine_blocks(ceilings_around(marks, new_margin)) < (1 - tolerated_waste) * fine_blocks(present);
}

bool Planner::is_valid(const Levels& levels) const {
    return std::ranges::equal(levels, lowest_around(blocks_, levels), [&](int level, int lowest) {
        return level <= std::min(lowest + 1, blocks_.widest_level());
    });
}

Levels Planner::ceilings_around(const std::vector<int>& marks, int margin) const {
    Levels ceilings = ceilings_;
    for (int index = 0; follows_ && index < blocks_.count(); ++index) {
        if (marks[index] == 0) continue;
        PerAxis<int> first{}, last{};  // in steps from this block
        for (int axis = 0; axis < blocks_.dims(); ++axis) {
            const auto eighths = static_cast<std::uint8_t>(marks[index] >> 8 * axis);
            first[axis] = floor_div(std::countr_zero(eighths) * blocks_.side() / 8 - margin, blocks_.side());
            last[axis] =
                floor_div((8 - std::countl_zero(eighths)) * blocks_.side() + 8 * margin - 1, 8 * blocks_.side());
        }
        const auto along = [&](int from, int axis, const auto& visit) {
            for (int steps = first[axis]; steps <= last[axis]; ++steps) {
                if (const int to = blocks_.moved(from, axis, steps); to != BlockLayout::none) visit(to);
            }
        };
        along(index, layer_axis, [&](int layer) {
            along(layer, row_axis, [&](int row) { along(row, x_axis, [&](int block) { ceilings[block] = 0; }); });
        });
    }
    return ceilings;
}

}  // namespace chhs
