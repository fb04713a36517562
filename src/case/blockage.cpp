#include "case/blockage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "case/cell_sources.hpp"
#include "model/model.hpp"

namespace chhs {
namespace {

/// A cell is solid if its resistance, the mean permeability over its own, is above this.
constexpr double solid_resistance = 1000;

/// The fraction of the flow that is forced through solids, times their resistance, from which on they are taken to
/// dominate the pressure drop. For the manual's solid of 1e-6 it is a fraction of 1e-4.
constexpr double dominant_resistance = 100;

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

/// One way in or out, and how much of it lies in solids.
struct Opening {
    double volume = 0, in_solids = 0;
    double resisted = 0;  ///< the sum over the solids of volume times resistance

    void add(double more, double resistance) {
        volume += more;
        if (resistance <= solid_resistance) return;
        in_solids += more;
        resisted += more * resistance;
    }
};

struct Survey {
    Opening inlet, wells, outlet;
    double exchanged = 0;   ///< the fraction of the flow that must cross solids between two permeable regions
    double resistance = 0;  ///< of the mean permeability of the solids
};

void read_layer(const Varying& quantity, const LayerSource& source, std::int64_t layer, std::vector<double>& values) {
    if (source) return source(layers_from(layer, 1), values);
    std::ranges::fill(values, quantity.value);
}

Survey survey_of(const Case& setup) {
    const Grid& grid = setup.grid;
    const Flow& flow = setup.flow;
    const CellSources sources = cell_sources(setup);
    const std::int64_t layers = grid.cells.back();
    std::vector<double> permeability(cells_per_layer(grid)), injection(permeability), drain(permeability);

    double mean = 0, lowest = HUGE_VAL;
    for (std::int64_t layer = 0; layer < layers; ++layer) {
        sources.permeability(layers_from(layer, 1), permeability);
        mean += std::reduce(permeability.begin(), permeability.end()) / static_cast<double>(cell_count(grid));
        lowest = std::min(lowest, std::ranges::min(permeability));
    }
    if (mean / lowest <= solid_resistance) return {};

    Survey survey;
    Regions regions(grid);
    double solids = 0, permeability_of_solids = 0;
    for (std::int64_t layer = 0; layer < layers; ++layer) {
        sources.permeability(layers_from(layer, 1), permeability);
        read_layer(flow.injection, sources.injection, layer, injection);
        read_layer(flow.drain, sources.drain, layer, drain);
        if (!is_present(flow.drain) && layer == layers - 1) std::ranges::fill(drain, 1);
        const double inflow = layer == 0 ? flow.inflow / spacing(grid, dimensions(grid) - 1) : 0;
        for (std::int64_t cell = 0; cell < std::ssize(permeability); ++cell) {
            const double resistance = mean / permeability[cell];
            survey.inlet.add(inflow, resistance);
            survey.wells.add(injection[cell], resistance);
            survey.outlet.add(drain[cell], resistance);
            if (resistance > solid_resistance) {
                solids += 1;
                permeability_of_solids += permeability[cell];
            } else {
                regions.add_permeable(layer, cell, {inflow + injection[cell], drain[cell]});
            }
        }
        regions.end_layer(layer);
    }
    survey.resistance = mean * solids / permeability_of_solids;
    // Where growth adds its volume depends on phi, so the balance of a region is then unknown.
    const Flux total{survey.inlet.volume + survey.wells.volume, survey.outlet.volume};
    if (!is_present(flow.growth) && total.entering > 0 && total.leaving > 0)
        survey.exchanged = regions.exchanged(total);
    return survey;
}

}  // namespace

std::vector<std::string> blockage_advice(const Case& setup) {
    if (!is_driven(setup.flow) || !permeability_varies(setup.model)) return {};
    const Survey survey = survey_of(setup);

    std::vector<std::string> warnings;
    const auto judge = [&](double fraction, double resistance, std::string_view what, std::string_view remedy) {
        if (!(fraction * resistance > dominant_resistance)) return;
        warnings.push_back(fmt::format(
            "{:.3g}% of {} is forced through nearly impermeable cells, with {:.1g} of the mean permeability, and "
            "pressure_drop is mostly theirs; {}",
            100 * fraction, what, 1 / resistance, remedy));
    };
    const auto judge_opening = [&](const Opening& opening, std::string_view what, std::string_view remedy) {
        if (opening.in_solids > 0)
            judge(opening.in_solids / opening.volume, opening.resisted / opening.in_solids, what, remedy);
    };
    judge_opening(survey.inlet, "flow.inflow",
                  "it enters evenly over the bottom wall, so keep the cells along that wall permeable, or use a "
                  "flow.injection that is 0 in the solids");
    judge_opening(survey.wells, "flow.injection", "make it 0 in the solids");
    if (is_present(setup.flow.drain)) {
        judge_opening(survey.outlet, "flow.drain", "make it 0 in the solids");
    } else {
        judge_opening(survey.outlet, "the outflow",
                      "it leaves evenly over the top wall, so keep the cells along that wall permeable, or use a "
                      "flow.drain that is 0 in the solids");
    }
    judge(survey.exchanged, survey.resistance, "the flow",
          "no permeable path leads from where it enters to where it leaves");
    return warnings;
}

}  // namespace chhs
