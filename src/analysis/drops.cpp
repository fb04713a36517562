// Every segment starts as a drop of its own, and each join of two different drops takes one off the count. Stacking
// blocks is associative, so the same operation adds a layer to a slab and a slab to its neighbour's.
#include "analysis/drops.hpp"

#include <algorithm>
#include <numeric>

#include "grid/geometry.hpp"

namespace chhs {
namespace {

using Segment = DropCounter::Segment;
using Block = DropCounter::Block;

/// Union-find over the labels of a block, which keeps the block's count up to date.
class Joiner {
public:
    explicit Joiner(Block& block) : block_(block), parent_(block.labels) {
        std::iota(parent_.begin(), parent_.end(), 0);
    }

    void join(const Segment& a, const Segment& b) {
        if (a.plus != b.plus) return;
        const std::int64_t first = root(a.label), second = root(b.label);
        if (first == second) return;
        parent_[std::max(first, second)] = std::min(first, second);
        --(a.plus ? block_.drops.plus : block_.drops.minus);
    }

    /// Joins the segments that overlap once `lower` is moved on by `shift` cells. Both lists are in order.
    void join_facing(std::span<const Segment> lower, std::span<const Segment> upper, std::int64_t shift = 0) {
        for (auto a = lower.begin(), b = upper.begin(); a != lower.end() && b != upper.end();) {
            if (a->begin + shift < b->end && b->begin < a->end + shift) join(*a, *b);
            ++(a->end + shift < b->end ? a : b);
        }
    }

    /// Numbers the drops of the outer layers from 0 again, which forgets those that nothing can touch any more.
    void relabel() {
        std::vector<std::int64_t> fresh(parent_.size(), -1);
        block_.labels = 0;
        for (auto* layer : {&block_.bottom, &block_.top}) {
            for (Segment& segment : *layer) {
                std::int64_t& label = fresh[root(segment.label)];
                if (label < 0) label = block_.labels++;
                segment.label = label;
            }
        }
    }

private:
    std::int64_t root(std::int64_t label) {
        while (parent_[label] != label) label = parent_[label] = parent_[parent_[label]];
        return label;
    }

    Block& block_;
    std::vector<std::int64_t> parent_;
};

int sign(double value) { return static_cast<int>(value > 0) - static_cast<int>(value < 0); }

/// Appends the segments of the cells from `first` to `last`, each as a new drop.
void add_row(Block& block, std::span<const double> layer, std::int64_t first, std::int64_t last) {
    for (std::int64_t begin = first, end = first; begin < last; begin = end) {
        const int phase = sign(layer[begin]);
        while (end < last && sign(layer[end]) == phase) ++end;
        if (phase == 0) continue;
        block.top.push_back({begin, end, block.labels++, phase > 0});
        ++(phase > 0 ? block.drops.plus : block.drops.minus);
    }
}

Block block_of_layer(const Grid& grid, std::span<const double> layer) {
    const std::int64_t width = grid.cells[0], rows = std::ssize(layer) / width;
    Block block;
    std::vector<std::size_t> row_start{0};
    for (std::int64_t y = 0; y < rows; ++y) {
        add_row(block, layer, y * width, (y + 1) * width);
        row_start.push_back(block.top.size());
    }
    const auto row = [&](std::int64_t y) {
        return std::span(block.top).subspan(row_start[y], row_start[y + 1] - row_start[y]);
    };

    Joiner joiner(block);
    for (std::int64_t y = 0; y < rows; ++y) {
        const auto segments = row(y);
        const bool spans_row = !segments.empty() && segments.back().end - segments.front().begin == width;
        if (spans_row && grid.boundary[0] == Boundary::periodic) joiner.join(segments.front(), segments.back());
        if (y > 0) joiner.join_facing(row(y - 1), segments, width);
    }
    if (rows > 1 && grid.boundary[1] == Boundary::periodic) {
        joiner.join_facing(row(0), row(rows - 1), (rows - 1) * width);
    }
    joiner.relabel();
    block.bottom = block.top;
    return block;
}

Block stacked(Block lower, Block upper) {
    for (auto* layer : {&upper.bottom, &upper.top}) {
        for (Segment& segment : *layer) segment.label += lower.labels;
    }
    Block both{{lower.drops.plus + upper.drops.plus, lower.drops.minus + upper.drops.minus},
               std::move(lower.bottom),
               std::move(upper.top),
               lower.labels + upper.labels};
    Joiner joiner(both);
    joiner.join_facing(lower.top, upper.bottom);
    joiner.relabel();
    return both;
}

/// What goes ahead of a block's segments from one rank to another.
struct Header {
    DropCount drops;
    std::int64_t labels = 0;
    std::size_t bottom = 0, top = 0;
};

void send_block(const Block& block, int to, Communicator& ranks) {
    const Header header{block.drops, block.labels, block.bottom.size(), block.top.size()};
    for (const auto part : {std::as_bytes(std::span(&header, 1)), std::as_bytes(std::span(block.bottom)),
                            std::as_bytes(std::span(block.top))}) {
        ranks.exchange(to, part, Communicator::nobody, {});
    }
}

Block receive_block(int from, Communicator& ranks) {
    const auto receive = [&](auto part) {
        ranks.exchange(Communicator::nobody, {}, from, std::as_writable_bytes(part));
    };
    Header header;
    receive(std::span(&header, 1));
    Block block{header.drops, std::vector<Segment>(header.bottom), std::vector<Segment>(header.top), header.labels};
    receive(std::span(block.bottom));
    receive(std::span(block.top));
    return block;
}

}  // namespace

void DropCounter::add(std::span<const double> phi) {
    const auto layer_cells = static_cast<std::size_t>(cells_per_layer(grid_));
    for (std::size_t first = 0; first < phi.size(); first += layer_cells) {
        Block layer = block_of_layer(grid_, phi.subspan(first, layer_cells));
        block_ = block_ ? stacked(std::move(*block_), std::move(layer)) : std::move(layer);
    }
}

DropCount DropCounter::total(Communicator& ranks) && {
    Block block = std::move(block_).value_or(Block{});
    // A binary tree: in each round every second rank that is left hands its block to the one below.
    for (int stride = 1; stride < ranks.size(); stride *= 2) {
        if (ranks.rank() % (2 * stride) != 0) {
            send_block(block, ranks.rank() - stride, ranks);
            return {};
        }
        if (ranks.rank() + stride < ranks.size()) {
            block = stacked(std::move(block), receive_block(ranks.rank() + stride, ranks));
        }
    }
    if (grid_.boundary.back() == Boundary::periodic) Joiner(block).join_facing(block.top, block.bottom);
    return block.drops;
}

}  // namespace chhs
