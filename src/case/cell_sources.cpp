#include "case/cell_sources.hpp"

#include <algorithm>
#include <cmath>

#include "case/formula.hpp"
#include "case/permeability_file.hpp"
#include "case/setting.hpp"
#include "chhs/errors.hpp"
#include "fields/cell.hpp"

namespace chhs {
namespace {

struct Rule {
    const char* words;
    bool (*holds)(double);
};

constexpr Rule any_sign{"finite", [](double x) { return std::isfinite(x); }};
constexpr Rule at_least_zero{"finite and 0 or above", [](double x) { return std::isfinite(x) && x >= 0; }};
constexpr Rule above_zero{"finite and above 0", [](double x) { return std::isnormal(x) && x > 0; }};

template <class Action>
auto naming(const Setting& setting, const Action& action) {
    try {
        return action();
    } catch (const InputError& error) {
        setting.refuse(error.what());
    }
}

Setting setting_of(const char* key, const std::string& text) { return {key, {text}, {}, {}}; }

Setting file_setting(const Case& setup) {
    return setting_of("model.permeability.file", setup.model.permeability_file.string());
}

template <class Open>
LayerSource held_to(Rule rule, const Setting& setting, const Grid& grid, const Open& open) {
    return [=, source = naming(setting, open)](Layers layers, std::span<double> values) {
        naming(setting, [&] {
            source(layers, values);
            const auto bad = std::ranges::find_if_not(values, rule.holds);
            if (bad != values.end())
                refuse_cell(*bad, layers.first * cells_per_layer(grid) + (bad - values.begin()), grid, rule.words);
        });
    };
}

}  // namespace

CellSources cell_sources(const Case& setup) {
    const auto of = [&](const char* key, const Varying& quantity, Rule rule) -> LayerSource {
        if (quantity.formula.empty()) return {};
        return held_to(rule, setting_of(key, quantity.formula), setup.grid,
                       [&] { return formula_source(quantity.formula, setup); });
    };
    const auto single = [&](const Varying& quantity) {
        return quantity.formula.empty() || setup.amr.levels == 0 ? CellValue{}
                                                                 : formula_values(quantity.formula, setup);
    };
    const std::filesystem::path& file = setup.model.permeability_file;
    const auto open_file = [&] { return PermeabilityFile(setup).source(); };
    return {.permeability = file.empty() ? of("model.permeability", setup.model.permeability, above_zero)
                                         : held_to(above_zero, file_setting(setup), setup.grid, open_file),
            .injection = of("flow.injection", setup.flow.injection, at_least_zero),
            .growth = of("flow.growth", setup.flow.growth, any_sign),
            .drain = of("flow.drain", setup.flow.drain, at_least_zero),
            .region = of("amr.region", setup.amr.region, any_sign),
            .single = {.permeability = file.empty() ? single(setup.model.permeability) : CellValue{},
                       .injection = single(setup.flow.injection),
                       .growth = single(setup.flow.growth),
                       .drain = single(setup.flow.drain)}};
}

void check_cell_sources(const Case& setup) {
    const CellSources sources = cell_sources(setup);
    std::vector<double> values(cells_per_layer(setup.grid));
    const auto is_zero_everywhere = [&](const LayerSource& source) {
        bool zero = static_cast<bool>(source);
        for (std::int64_t layer = 0; source && layer < setup.grid.cells.back(); ++layer) {
            source(layers_from(layer, 1), values);
            zero = zero && std::ranges::count(values, 0.0) == std::ssize(values);
        }
        return zero;
    };
    for (const LayerSource& source : {sources.permeability, sources.injection, sources.growth, sources.region})
        is_zero_everywhere(source);
    if (is_zero_everywhere(sources.drain)) {
        setting_of("flow.drain", setup.flow.drain.formula)
            .refuse("is 0 at the centre of every cell, so the gained volume has nowhere to go");
    }
}

FieldSurvey survey_permeability(const Case& setup) {
    if (setup.model.permeability_file.empty()) return {};
    return naming(file_setting(setup), [&] { return PermeabilityFile(setup).survey(); });
}

std::vector<std::filesystem::path> files_of(const Case& setup) {
    return {setup.initial.file, setup.model.permeability_file};
}

}  // namespace chhs
