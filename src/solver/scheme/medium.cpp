#include "solver/scheme/medium.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "model/model.hpp"

namespace chhs {
namespace {

struct Spread {
    double lowest = HUGE_VAL, highest = -HUGE_VAL, sum = 0;

    void add(const Spread& more) {
        *this = {std::min(lowest, more.lowest), std::max(highest, more.highest), sum + more.sum};
    }
};

/// Over the whole grid.
Spread spread_of(const Domain& domain, const LayerSource& source) {
    if (!source) throw std::logic_error("a quantity that varies needs its source");
    Spread mine, all;
    domain.for_each_batch(source, [&](int /*first_layer*/, std::span<const double> values) {
        const auto [lowest, highest] = std::ranges::minmax(values);
        mine.add({lowest, highest, std::reduce(values.begin(), values.end())});
    });
    for (const Spread& part : domain.ranks().collect(mine)) all.add(part);
    return all;
}

}  // namespace

Medium::Medium(const Domain& domain, const Case& setup, const CellSources& sources) : domain_(domain), setup_(setup) {
    if (permeability_varies(setup.model)) {
        keep_permeability({sources.permeability, sources.single.permeability});
    } else {
        fluid_ = make_fluid(setup_);
    }
    if (wets(setup.model)) keep_wetting();
    if (is_driven(setup.flow)) keep_sources(sources);
}

int Medium::field_count(const Case& setup) {
    return (permeability_varies(setup.model) ? 1 : 0) + (wets(setup.model) ? 1 : 0) + (is_driven(setup.flow) ? 2 : 0) +
           (is_present(setup.flow.growth) ? 1 : 0);
}

void Medium::keep(Kept kept) {
    *kept.known_as = kept.field = domain_.new_field();
    if (domain_.refined()) return kept_.push_back(std::move(kept));
    domain_.fill(kept.field, [&](Layers layers, std::span<double> values) {
        kept.given.layers(layers, values);
        for (double& value : values) value = kept.of(value);
    });
}

void Medium::for_each_field(const std::function<void(double*&)>& visit) {
    for (Kept& kept : kept_) {
        visit(kept.field);
        *kept.known_as = kept.field;
    }
}

void Medium::refill(const Levels& before) {
    const int depth = domain_.refined()->blocks().side();
    for (const Kept& kept : kept_) {
        const auto& [layers, single] = kept.given;
        domain_.refined()->refill(kept.field,
                                  single ? single : cell_by_cell(layers, domain_.mesh().layer_cells(), depth), before,
                                  [&](double mean) { return kept.of(mean); });
    }
}

void Medium::keep_permeability(const Given& given) {
    const Spread spread = spread_of(domain_, given.layers);
    const double mean = spread.sum / domain_.cell_count();
    setup_.model.permeability.value = mean;
    most_permeable_ = spread.highest / mean;
    contrast_ = spread.highest / spread.lowest;
    fluid_ = make_fluid(setup_);
    keep({.known_as = &fluid_.inverse_permeability, .given = given, .scale = mean, .inverse = true});
}

// k = epsilon cos(angle) / sqrt(2), times the cell's area of wall over its volume.
void Medium::keep_wetting() {
    const double strength = setup_.model.epsilon *
                            std::sin((90 - setup_.model.contact_angle) * std::numbers::pi / 180) / std::numbers::sqrt2;
    const CellValue wetting = [strength, mesh = domain_.mesh()](Index cell) {
        const auto wall = [&](int axis, Index index) {
            const bool touches =
                axis < mesh.dims && !mesh.periodic[axis] && (index == 0 || index == mesh.cells[axis] - 1);
            return touches ? strength / mesh.spacing[axis] : 0;
        };
        const Index line = cell / mesh.cells[x_axis];
        return wall(x_axis, cell % mesh.cells[x_axis]) + wall(row_axis, line % mesh.cells[row_axis]) +
               wall(layer_axis, line / mesh.cells[row_axis]);
    };
    strongest_wetting_ = std::abs(wetting(0));  // in a corner
    keep({.known_as = &fluid_.wetting, .given = {layer_by_layer(wetting, domain_.mesh().layer_cells()), wetting}});
}

// What crosses the bottom and the top wall is a source in the layer beside it.
void Medium::keep_sources(const CellSources& sources) {
    const Flow& flow = setup_.flow;
    const Mesh& mesh = domain_.mesh();
    const auto given = [&](const Varying& quantity, const Given& formula, int layer, double more) -> Given {
        const auto added = [=, first = layer * mesh.layer_cells(), cells = mesh.layer_cells()](Index cell) {
            return cell >= first && cell < first + cells ? more : 0;
        };
        if (!varies(quantity)) {
            const CellValue single = [=, value = quantity.value](Index cell) { return value + added(cell); };
            return {layer_by_layer(single, mesh.layer_cells()), single};
        }
        Given sum{[=, cells = mesh.layer_cells()](Layers layers, std::span<double> values) {
                      formula.layers(layers, values);
                      for (Index i = 0; i < std::ssize(values); ++i) values[i] += added(layers.first * cells + i);
                  },
                  {}};
        if (formula.single) sum.single = [=](Index cell) { return formula.single(cell) + added(cell); };
        return sum;
    };

    const Given drain = given(flow.drain, {sources.drain, sources.single.drain}, mesh.cells[layer_axis] - 1,
                              is_present(flow.drain) ? 0 : 1);
    const double drain_sum = spread_of(domain_, drain.layers).sum;
    if (!(drain_sum > 0)) throw InputError("flow.drain is 0 in every cell, so the gained volume has nowhere to go");
    keep({.known_as = &fluid_.sources.drain, .given = drain, .scale = domain_.cell_count() / drain_sum});

    const Given injected =
        given(flow.injection, {sources.injection, sources.single.injection}, 0, flow.inflow / mesh.spacing[layer_axis]);
    if (domain_.refined()) strongest_injection_ = spread_of(domain_, injected.layers).highest;
    keep({.known_as = &fluid_.sources.injected, .given = injected});
    fluid_.sources.injected_phi = flow.injected_phi;

    if (!is_present(flow.growth)) return;
    const Given growth = given(flow.growth, {sources.growth, sources.single.growth}, 0, 0);
    if (domain_.refined()) spread_of(domain_, growth.layers);  // single cells are not checked
    keep({.known_as = &fluid_.sources.growth, .given = growth});
}

}  // namespace chhs
