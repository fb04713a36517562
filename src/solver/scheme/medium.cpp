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

void Medium::declare(FieldStore& store, const Case& setup) {
    if (permeability_varies(setup.model)) store.declare({"inverse_permeability"});
    if (wets(setup.model)) store.declare({"wetting"});
    if (!is_driven(setup.flow)) return;
    store.declare({"drain"});
    store.declare({"injected"});
    if (is_present(setup.flow.growth)) store.declare({"growth"});
}

Medium::Medium(const Domain& domain, const Case& setup, const CellSources& sources)
    : domain_(domain),
      setup_(setup),
      inverse_permeability_(domain.fields().find<double>("inverse_permeability")),
      wetting_(domain.fields().find<double>("wetting")),
      injected_(domain.fields().find<double>("injected")),
      growth_(domain.fields().find<double>("growth")),
      drain_(domain.fields().find<double>("drain")) {
    if (permeability_varies(setup.model)) define_permeability(sources);
    if (wets(setup.model)) define_wetting();
    if (is_driven(setup.flow)) define_sources(sources);
}

Fluid Medium::fluid() const {
    Fluid fluid = make_fluid(setup_);
    fluid.inverse_permeability = inverse_permeability_.data();
    fluid.wetting = wetting_.data();
    fluid.sources = {.injected = injected_.data(),
                     .growth = growth_.data(),
                     .drain = drain_.data(),
                     .injected_phi = setup_.flow.injected_phi};
    return fluid;
}

double Medium::strongest_injection() const { return injection_ ? spread_of(domain_, injection_).highest : 0; }

void Medium::define_permeability(const CellSources& sources) {
    const Spread spread = spread_of(domain_, sources.permeability);
    const double mean = spread.sum / domain_.cell_count();
    setup_.model.permeability.value = mean;
    most_permeable_ = spread.highest / mean;
    contrast_ = spread.highest / spread.lowest;
    domain_.define(inverse_permeability_, {sources.permeability, sources.single.permeability,
                                           [mean](double permeability) { return mean * (1 / permeability); }});
}

// k is FreeEnergy::wall_strength() times the cell's area of wall over its volume. The sine is exactly 0 at 90 degrees.
void Medium::define_wetting() {
    const double cosine = std::sin((90 - setup_.model.contact_angle) * std::numbers::pi / 180);
    const double strength = FreeEnergy(setup_.model).wall_strength(setup_.model.epsilon, cosine);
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
    domain_.define(wetting_, {layer_by_layer(wetting, domain_.mesh().layer_cells()), wetting});
}

// What crosses the bottom and the top wall is a source in the layer beside it.
void Medium::define_sources(const CellSources& sources) {
    const Flow& flow = setup_.flow;
    const Mesh& mesh = domain_.mesh();
    // A quantity of the case, with `more` added in one layer.
    const auto given = [&](const Varying& quantity, const FieldDefinition& formula, int layer,
                           double more) -> FieldDefinition {
        const auto added = [=, first = layer * mesh.layer_cells(), cells = mesh.layer_cells()](Index cell) {
            return cell >= first && cell < first + cells ? more : 0;
        };
        if (!varies(quantity)) {
            const CellValue single = [=, value = quantity.value](Index cell) { return value + added(cell); };
            return {layer_by_layer(single, mesh.layer_cells()), single};
        }
        FieldDefinition sum{[=, cells = mesh.layer_cells()](Layers layers, std::span<double> values) {
                                formula.layers(layers, values);
                                for (Index i = 0; i < std::ssize(values); ++i)
                                    values[i] += added(layers.first * cells + i);
                            },
                            {}};
        if (formula.single) sum.single = [=](Index cell) { return formula.single(cell) + added(cell); };
        return sum;
    };

    FieldDefinition drain = given(flow.drain, {sources.drain, sources.single.drain}, mesh.cells[layer_axis] - 1,
                                  is_present(flow.drain) ? 0 : 1);
    const double drain_sum = spread_of(domain_, drain.layers).sum;
    if (!(drain_sum > 0)) throw InputError("flow.drain is 0 in every cell, so the gained volume has nowhere to go");
    drain.transform = [scale = domain_.cell_count() / drain_sum](double weight) { return scale * weight; };
    domain_.define(drain_, drain);

    const FieldDefinition injected =
        given(flow.injection, {sources.injection, sources.single.injection}, 0, flow.inflow / mesh.spacing[layer_axis]);
    injection_ = injected.layers;
    domain_.define(injected_, injected);
    if (is_present(flow.growth))
        domain_.define(growth_, given(flow.growth, {sources.growth, sources.single.growth}, 0, 0));
}

}  // namespace chhs
