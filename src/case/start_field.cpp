#include "case/start_field.hpp"

#include <Random123/philox.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "case/formula.hpp"
#include "case/setting.hpp"
#include "case/start_file.hpp"
#include "chhs/errors.hpp"
#include "fields/cell.hpp"
#include "text/text.hpp"

namespace chhs {
namespace {

LayerSource formula_field(const Case& setup) {
    if (const auto number = parse_number(setup.initial.phi)) {
        return [phi = *number](Layers, std::span<double> values) { std::ranges::fill(values, phi); };
    }
    return formula_source(setup.initial.phi, setup);
}

/// Uniform in (-1, 1), and a function of the seed and the cell alone. Changing it would change published results.
double unit_noise(std::uint64_t seed, std::int64_t cell) {
    const auto bits = r123::Philox2x64()({{static_cast<std::uint64_t>(cell), 0}}, {{seed}})[0];
    return (static_cast<double>(bits >> 12) + 0.5) * 0x1p-51 - 1;
}

/// Puts the key and its value before the message of an InputError.
template <class Action>
auto naming_the_key(const Initial& initial, const Action& action) {
    try {
        return action();
    } catch (const InputError& error) {
        if (initial.file.empty()) Setting{"initial.phi", {initial.phi}, {}, {}}.refuse(error.what());
        throw InputError(fmt::format("initial.file = {}: {}", to_text({initial.file.string()}), error.what()));
    }
}

}  // namespace

LayerSource start_field(const Case& setup) {
    const auto smooth = naming_the_key(
        setup.initial, [&] { return setup.initial.file.empty() ? formula_field(setup) : StartFile(setup).source(); });
    return [smooth, grid = setup.grid, initial = setup.initial](Layers layers, std::span<double> values) {
        naming_the_key(initial, [&] {
            smooth(layers, values);
            auto cell = layers.first * cells_per_layer(grid);
            for (double& value : values) {
                if (initial.noise > 0) value += initial.noise * unit_noise(initial.seed, cell);
                if (!std::isfinite(value)) refuse_cell(value, cell, grid);
                ++cell;
            }
        });
    };
}

FieldSurvey check_start_field(const Case& setup) {
    if (!setup.initial.file.empty()) return naming_the_key(setup.initial, [&] { return StartFile(setup).survey(); });
    const auto source = start_field(setup);
    std::vector<double> values(cells_per_layer(setup.grid));
    for (std::int64_t layer = 0; layer < setup.grid.cells.back(); ++layer) source(layers_from(layer, 1), values);
    return {};
}

std::vector<std::string> check_given_field(std::span<const double> phi, const Case& setup) {
    const Grid& grid = setup.grid;
    if (std::ssize(phi) != cell_count(grid)) {
        throw InputError(fmt::format("phi has {} values, but grid.cells = [{}] needs {}", phi.size(),
                                     fmt::join(grid.cells, ", "), cell_count(grid)));
    }
    try {
        const auto bad = std::ranges::find_if(phi, [](double value) { return !std::isfinite(value); });
        if (bad != phi.end()) refuse_cell(*bad, bad - phi.begin(), grid);
    } catch (const InputError& error) {
        throw InputError(std::string("phi ") + error.what());
    }

    const auto [lowest, highest] = std::ranges::minmax(phi);
    const Mixture mixture(setup.model);
    const double extreme = mixture.extreme(lowest, highest);
    const bool like_a_mask = std::abs(lowest) < 0.1 && highest > 0.9;
    if (extreme <= largest_usual_phi && !like_a_mask) return {};
    const std::string doubt =
        fmt::format("phi runs from {:.6g} to {:.6g}, but the two fluids are {}; map the values onto those", lowest,
                    highest, mixture.wells_text());
    if (extreme > StartFile::largest_phi) throw InputError(doubt);
    return {doubt};
}

}  // namespace chhs
