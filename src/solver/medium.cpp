#include "solver/medium.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "solver/model.hpp"

namespace chhs {
namespace {

struct Spread {
    double lowest = HUGE_VAL, highest = -HUGE_VAL, sum = 0;

    void add(const Spread& more) {
        *this = {std::min(lowest, more.lowest), std::max(highest, more.highest), sum + more.sum};
    }
};

struct SurveyedField {
    double* values;
    Spread spread;  ///< of the source, over the whole grid
};

/// A field of `map(value of the source)`.
template <class Map>
SurveyedField surveyed(const Domain& domain, const LayerSource& source, const Map& map) {
    if (!source) throw std::logic_error("a quantity that varies needs its source");
    SurveyedField field{domain.new_field(), {}};
    Spread mine;
    domain.fill(field.values, [&](Layers layers, std::span<double> values) {
        source(layers, values);
        const auto [lowest, highest] = std::ranges::minmax(values);
        mine.add({lowest, highest, std::reduce(values.begin(), values.end())});
        std::ranges::transform(values, values.begin(), map);
    });
    for (const Spread& part : domain.ranks().collect(mine)) field.spread.add(part);
    return field;
}

SurveyedField surveyed(const Domain& domain, const LayerSource& source) {
    return surveyed(domain, source, std::identity{});
}

LayerSource source_of(const Varying& quantity, const LayerSource& given) {
    if (varies(quantity)) return given;
    return [value = quantity.value](Layers, std::span<double> values) { std::ranges::fill(values, value); };
}

/// Adds `more` in one layer.
LayerSource with_layer(LayerSource source, std::int64_t layer, double more) {
    return [=, source = std::move(source)](Layers layers, std::span<double> values) {
        source(layers, values);
        if (layer < layers.first || layer >= layers.end()) return;
        const std::size_t cells = values.size() / layers.count;
        for (double& value : values.subspan((layer - layers.first) * cells, cells)) value += more;
    };
}

/// What crosses the bottom and the top wall is a source in the layer beside it.
Sources make_sources(const Domain& domain, const Flow& flow, const CellSources& given) {
    const int top = domain.mesh().cells[layer_axis] - 1;
    const SurveyedField drain =
        surveyed(domain, with_layer(source_of(flow.drain, given.drain), top, is_present(flow.drain) ? 0 : 1));
    if (!(drain.spread.sum > 0))
        throw InputError("flow.drain is 0 in every cell, so the gained volume has nowhere to go");
    domain.combine(drain.values, {{domain.cell_count() / drain.spread.sum, drain.values}});
    const double inflow = flow.inflow / domain.spacing()[layer_axis];
    return {.injected = surveyed(domain, with_layer(source_of(flow.injection, given.injection), 0, inflow)).values,
            .growth = is_present(flow.growth) ? surveyed(domain, source_of(flow.growth, given.growth)).values : nullptr,
            .drain = drain.values,
            .injected_phi = flow.injected_phi};
}

}  // namespace

Medium::Medium(const Domain& domain, const Case& setup, const CellSources& sources) : setup_(setup) {
    const double* tightness =
        permeability_varies(setup.model) ? read_permeability(domain, sources.permeability) : nullptr;
    fluid_ = make_fluid(setup_);
    fluid_.tightness = tightness;
    if (wets(setup.model)) fluid_.wetting = make_wetting(domain);
    if (is_driven(setup.flow)) fluid_.sources = make_sources(domain, setup.flow, sources);
}

int Medium::field_count(const Case& setup) {
    return (permeability_varies(setup.model) ? 1 : 0) + (wets(setup.model) ? 1 : 0) + (is_driven(setup.flow) ? 2 : 0) +
           (is_present(setup.flow.growth) ? 1 : 0);
}

const double* Medium::read_permeability(const Domain& domain, const LayerSource& source) {
    const auto [inverse, spread] = surveyed(domain, source, [](double permeability) { return 1 / permeability; });
    const double mean = spread.sum / domain.cell_count();
    domain.combine(inverse, {{mean, inverse}});
    setup_.model.permeability.value = mean;
    most_permeable_ = spread.highest / mean;
    contrast_ = spread.highest / spread.lowest;
    return inverse;
}

// k = epsilon cos(angle) / sqrt(2), times the cell's area of wall over its volume.
const double* Medium::make_wetting(const Domain& domain) {
    const Mesh& mesh = domain.mesh();
    const double strength = setup_.model.epsilon *
                            std::sin((90 - setup_.model.contact_angle) * std::numbers::pi / 180) / std::numbers::sqrt2;
    const auto wall = [&](int axis, Index index) {
        const bool touches = axis < mesh.dims && !mesh.periodic[axis] && (index == 0 || index == mesh.cells[axis] - 1);
        return touches ? strength / mesh.spacing[axis] : 0;
    };
    const auto [wetting, spread] = surveyed(domain, [&](Layers layers, std::span<double> values) {
        for (Index cell = 0; cell < std::ssize(values); ++cell) {
            const Index line = cell / mesh.cells[x_axis];
            values[cell] = wall(x_axis, cell % mesh.cells[x_axis]) + wall(row_axis, line % mesh.cells[row_axis]) +
                           wall(layer_axis, layers.first + line / mesh.cells[row_axis]);
        }
    });
    strongest_wetting_ = std::max(spread.highest, -spread.lowest);
    return wetting;
}

}  // namespace chhs
