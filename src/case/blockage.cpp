#include "case/blockage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "case/cell_sources.hpp"
#include "case/regions.hpp"
#include "model/model.hpp"

namespace chhs {
namespace {

// The resistance of a cell is a reference permeability over its own.

/// Cells above this resistance are solid: they separate regions. Up to it, layers in series are an ordinary medium.
constexpr double solid_resistance = 1000;

/// A fraction f of the flow, forced through a patch of resistance R, crosses a depth of about f / 3 of the box's width.
/// That multiplies the pressure drop by about f^2 R (width / height) / 3. This limit on f^2 R (width / height) is thus
/// a tenfold pressure drop.
constexpr double dominant_resistance = 30;

/// A path counts as open if it joins this fraction of the inflow to as much of the outflow.
constexpr double least_carried = 0.01;

/// Less of the volume than this is a vug or a wellbore, and not the pore space of the medium.
constexpr double least_porosity = 0.1;

void read_layer(const Varying& quantity, const LayerSource& source, std::int64_t layer, std::vector<double>& values) {
    if (source) return source(layers_from(layer, 1), values);
    std::ranges::fill(values, quantity.value);
}

struct DrivenCell {
    double permeability, inflow, injection, drain;

    [[nodiscard]] Flux flux() const { return {inflow + injection, drain}; }
};

/// Visits the cells in order. Returns the regions of those whose permeability is at least `least_permeable`.
Regions visit_cells(const Case& setup, double least_permeable, const std::function<void(const DrivenCell&)>& visit) {
    const Grid& grid = setup.grid;
    const Flow& flow = setup.flow;
    const CellSources sources = cell_sources(setup);
    const std::int64_t layers = grid.cells.back();
    std::vector<double> permeability(cells_per_layer(grid)), injection(permeability), drain(permeability);
    Regions regions(grid);
    for (std::int64_t layer = 0; layer < layers; ++layer) {
        sources.permeability(layers_from(layer, 1), permeability);
        read_layer(flow.injection, sources.injection, layer, injection);
        read_layer(flow.drain, sources.drain, layer, drain);
        if (!is_present(flow.drain) && layer == layers - 1) std::ranges::fill(drain, 1);
        const double inflow = layer == 0 ? flow.inflow / spacing(grid, dimensions(grid) - 1) : 0;
        for (std::int64_t index = 0; index < std::ssize(permeability); ++index) {
            const DrivenCell cell{permeability[index], inflow, injection[index], drain[index]};
            if (visit) visit(cell);
            if (cell.permeability >= least_permeable) regions.add_permeable(layer, index, cell.flux());
        }
        regions.end_layer(layer);
    }
    return regions;
}

/// The cells, binned by powers of two of their permeability.
class PermeabilityBins {
public:
    struct Bin {
        double lowest = HUGE_VAL, cells = 0, entering = 0, leaving = 0;
    };

    explicit PermeabilityBins(const Case& setup) {
        visit_cells(setup, HUGE_VAL, [&](const DrivenCell& cell) {
            for (Bin* bin : {&bins_[-std::ilogb(cell.permeability)], &total_}) {
                *bin = {std::min(bin->lowest, cell.permeability), bin->cells + 1, bin->entering + cell.flux().entering,
                        bin->leaving + cell.drain};
            }
            highest_ = std::max(highest_, cell.permeability);
        });
    }

    [[nodiscard]] Flux flux() const { return {total_.entering, total_.leaving}; }
    [[nodiscard]] double contrast() const { return highest_ / total_.lowest; }

    /// The lowest permeability of each bin, the highest bin first.
    [[nodiscard]] std::vector<double> levels() const {
        std::vector<double> levels;
        levels.reserve(bins_.size());
        for (const auto& entry : bins_) levels.push_back(entry.second.lowest);
        return levels;
    }

    /// The highest permeability that this share of the cells, or of a flux, has or exceeds.
    [[nodiscard]] double reached_by(double share, double Bin::*weight) const {
        double sum = 0;
        for (const auto& entry : bins_) {
            sum += entry.second.*weight;
            if (sum >= share * total_.*weight) return entry.second.lowest;
        }
        return total_.lowest;
    }

private:
    std::map<int, Bin> bins_;
    Bin total_;
    double highest_ = 0;
};

/// The permeability that the flow would meet without a blockage, and the resistance from which on a cell blocks an
/// inlet or an outlet.
struct OpenMedium {
    double permeability, blocking_resistance;
};

/// That is the bottleneck of the best path from where the flow enters to where it leaves, so a vug beside or on the
/// path changes nothing. If the bottleneck is itself a solid, it is the bulk of the medium or its pore space.
OpenMedium open_medium(const Case& setup, const PermeabilityBins& bins) {
    using Bin = PermeabilityBins::Bin;
    const double pores =
        std::min({bins.reached_by(least_porosity, &Bin::cells), bins.reached_by(least_porosity, &Bin::entering),
                  bins.reached_by(least_porosity, &Bin::leaving)});
    const double bulk = std::max(pores, bins.reached_by(0.5, &Bin::cells));
    const Flux total = bins.flux();
    if (total.entering > 0 && total.leaving > 0) {
        const std::vector<double> levels = bins.levels();
        const double bottleneck = *std::partition_point(levels.begin(), levels.end() - 1, [&](double level) {
            return visit_cells(setup, level, {}).carried(total) < least_carried;
        });
        if (bulk / bottleneck <= solid_resistance) return {bottleneck, dominant_resistance};
    }
    return {bulk, solid_resistance};
}

/// One way in or out, and how much of it is blocked.
struct Opening {
    double volume = 0, blocked = 0;
    double resisted = 0;  ///< the sum over the blocking cells of volume times resistance

    void add(double more, double permeability, const OpenMedium& open) {
        volume += more;
        const double resistance = open.permeability / permeability;
        if (resistance <= open.blocking_resistance) return;
        blocked += more;
        resisted += more * resistance;
    }
};

struct Survey {
    Opening inlet, wells, outlet;
    double exchanged = 0;   ///< the fraction of the flow that must cross solids between two permeable regions
    double resistance = 0;  ///< of the mean permeability of the solids
};

Survey survey_of(const Case& setup) {
    const PermeabilityBins bins(setup);
    if (bins.contrast() <= dominant_resistance) return {};
    const OpenMedium open = open_medium(setup, bins);
    const double least_permeable = open.permeability / solid_resistance;

    Survey survey;
    double solids = 0, permeability_of_solids = 0;
    const Regions regions = visit_cells(setup, least_permeable, [&](const DrivenCell& cell) {
        survey.inlet.add(cell.inflow, cell.permeability, open);
        survey.wells.add(cell.injection, cell.permeability, open);
        survey.outlet.add(cell.drain, cell.permeability, open);
        if (cell.permeability >= least_permeable) return;
        solids += 1;
        permeability_of_solids += cell.permeability;
    });
    // Where growth adds its volume depends on phi, so the balance of a region is then unknown.
    const Flux total = bins.flux();
    if (solids > 0 && !is_present(setup.flow.growth) && total.entering > 0 && total.leaving > 0) {
        survey.exchanged = regions.exchanged(total);
        survey.resistance = open.permeability * solids / permeability_of_solids;
    }
    return survey;
}

}  // namespace

std::vector<std::string> blockage_advice(const Case& setup) {
    if (!is_driven(setup.flow) || !permeability_varies(setup.model)) return {};
    const Survey survey = survey_of(setup);

    const std::vector<double>& size = setup.grid.size;
    const double aspect = std::min(1.0, *std::max_element(size.begin(), size.end() - 1) / size.back());

    std::vector<std::string> warnings;
    const auto judge = [&](double fraction, double resistance, std::string_view what, std::string_view remedy) {
        if (!(fraction * fraction * resistance * aspect > dominant_resistance)) return;
        warnings.push_back(
            fmt::format("{:.3g}% of {} is forced through nearly impermeable cells, with {:.1g} of the permeability of "
                        "the open medium, and "
                        "pressure_drop is mostly theirs; {}",
                        100 * fraction, what, 1 / resistance, remedy));
    };
    const auto judge_opening = [&](const Opening& opening, std::string_view what, std::string_view remedy) {
        if (opening.blocked > 0)
            judge(opening.blocked / opening.volume, opening.resisted / opening.blocked, what, remedy);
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
