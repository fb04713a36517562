// Counts the connected pieces of each phase while the layers of the normalised phi stream past.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "chhs/case.hpp"
#include "parallel/communicator.hpp"

namespace chhs {

/// The pieces with phi > 0 and with phi < 0. Cells are connected through their faces, also across periodic edges.
struct DropCount {
    std::int64_t plus = 0;
    std::int64_t minus = 0;

    bool operator==(const DropCount&) const = default;
};

class DropCounter {
public:
    explicit DropCounter(Grid grid) : grid_(std::move(grid)) {}

    /// Takes this rank's next layers, from the lowest up, with x varying fastest.
    void add(std::span<const double> phi);

    /// Joins the slabs of the ranks, of which each must have added a layer. Collective; the result is that of rank 0.
    [[nodiscard]] DropCount total(Communicator& ranks) &&;

    /// Cells of one sign that follow each other along x, by their index in the layer.
    struct Segment {
        std::int64_t begin = 0;
        std::int64_t end = 0;
        std::int64_t label = 0;  ///< the same for all segments of one drop
        bool plus = false;
    };

    /// All that is kept of consecutive layers: the number of drops, and how they meet the two outer layers.
    struct Block {
        DropCount drops;
        std::vector<Segment> bottom, top;
        std::int64_t labels = 0;  ///< the labels in use are those below this
    };

private:
    Grid grid_;
    std::optional<Block> block_;  ///< the layers so far
};

}  // namespace chhs
