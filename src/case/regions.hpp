// The connected regions of the permeable cells of a grid.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "grid/geometry.hpp"

namespace chhs {

/// Volumes in a unit of time, each in a unit of its own.
struct Flux {
    double entering = 0, leaving = 0;

    void add(const Flux& more) { *this = {entering + more.entering, leaving + more.leaving}; }
};

/// The regions of permeable cells that are connected through faces, and the flux of each: a union-find that keeps the
/// labels of three layers.
class Regions {
public:
    static constexpr std::int64_t solid = -1;

    explicit Regions(const Grid& grid) : grid_(grid), labels_(cells_per_layer(grid), solid) {}

    /// The cells of a layer come in order. `cell` is the index in the layer.
    void add_permeable(std::int64_t layer, std::int64_t cell, const Flux& flux) {
        const std::int64_t width = grid_.cells[0], x = cell % width, last_row = std::ssize(labels_) - width;
        std::int64_t label = layer > 0 ? below_[cell] : solid;
        if (x > 0) label = join(label, labels_[cell - 1]);
        if (cell >= width) label = join(label, labels_[cell - width]);
        if (x == width - 1 && is_periodic(0)) label = join(label, labels_[cell - x]);
        if (cell >= last_row && dimensions(grid_) == 3 && is_periodic(1)) label = join(label, labels_[x]);
        if (layer > 0 && layer == grid_.cells.back() - 1 && is_periodic(dimensions(grid_) - 1))
            label = join(label, bottom_[cell]);
        if (label == solid) {
            label = std::ssize(regions_);
            regions_.push_back({label, {}});
        }
        labels_[cell] = label;
        regions_[root(label)].flux.add(flux);
    }

    void end_layer(std::int64_t layer) {
        if (layer == 0) bottom_ = labels_;
        below_ = labels_;
        std::ranges::fill(labels_, solid);
    }

    /// The fraction of the flow that can leave in the region where it enters, given the `total` of all cells.
    [[nodiscard]] double carried(const Flux& total) const {
        double fraction = 0;
        for (const Region& region : regions_)
            fraction += std::min(region.flux.entering / total.entering, region.flux.leaving / total.leaving);
        return fraction;
    }

    /// The fraction of the flow that passes from one region to another, given the `total` of all cells.
    [[nodiscard]] double exchanged(const Flux& total) const {
        double surplus = 0, deficit = 0;
        for (const Region& region : regions_) {
            const double net = region.flux.entering / total.entering - region.flux.leaving / total.leaving;
            (net > 0 ? surplus : deficit) += std::abs(net);
        }
        return std::min(surplus, deficit);
    }

private:
    struct Region {
        std::int64_t parent;
        Flux flux;  ///< zero unless it is its own parent
    };

    [[nodiscard]] bool is_periodic(int axis) const { return grid_.boundary[axis] == Boundary::periodic; }

    std::int64_t root(std::int64_t label) {
        while (regions_[label].parent != label)
            label = regions_[label].parent = regions_[regions_[label].parent].parent;
        return label;
    }

    std::int64_t join(std::int64_t one, std::int64_t other) {
        if (one == solid || other == solid) return std::max(one, other);
        const std::int64_t kept = root(one), merged = root(other);
        if (kept == merged) return kept;
        regions_[merged].parent = kept;
        regions_[kept].flux.add(std::exchange(regions_[merged].flux, {}));
        return kept;
    }

    const Grid& grid_;
    std::vector<std::int64_t> labels_, below_, bottom_;
    std::vector<Region> regions_;
};

}  // namespace chhs
