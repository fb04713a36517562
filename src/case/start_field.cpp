#include "case/start_field.hpp"

#include <Random123/philox.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "case/field_file.hpp"
#include "case/formula.hpp"
#include "case/setting.hpp"
#include "case/text.hpp"
#include "chhs/errors.hpp"

namespace chhs {
namespace {

using Index = std::array<std::int64_t, 3>;

Index index_of(std::int64_t cell, const Grid& grid) {
    const auto row = cell / grid.cells[0];
    return {cell % grid.cells[0], row % grid.cells[1], row / grid.cells[1]};
}

Formula::Point centre_of(std::int64_t cell, const Grid& grid) {
    const auto index = index_of(cell, grid);
    Formula::Point centre{};
    for (int axis = 0; axis < dimensions(grid); ++axis)
        centre[axis] = (static_cast<double>(index[axis]) + 0.5) * spacing(grid, axis);
    return centre;
}

LayerSource formula_field(const Case& setup) {
    if (const auto number = parse_number(setup.initial.phi)) {
        return [phi = *number](Layers, std::span<double> values) { std::ranges::fill(values, phi); };
    }
    return [formula = std::make_shared<Formula>(setup), grid = setup.grid](Layers layers, std::span<double> values) {
        auto cell = layers.first * cells_per_layer(grid);
        for (double& value : values) value = formula->at(centre_of(cell++, grid));
    };
}

/// Uniform in (-1, 1), and a function of the seed and the cell alone. Changing it would change published results.
double unit_noise(std::uint64_t seed, std::int64_t cell) {
    const auto bits = r123::Philox2x64()({{static_cast<std::uint64_t>(cell), 0}}, {{seed}})[0];
    return (static_cast<double>(bits >> 12) + 0.5) * 0x1p-51 - 1;
}

[[noreturn]] void refuse_cell(double value, std::int64_t cell, const Grid& grid) {
    const auto index = index_of(cell, grid);
    const auto centre = centre_of(cell, grid);
    const int axes = dimensions(grid);
    throw InputError(fmt::format("must be finite in every cell, but is {} in cell ({}), at ({}) = ({:.6g})",
                                 std::isnan(value) ? "NaN" : "infinite",
                                 fmt::join(index.begin(), index.begin() + axes, ", "), axes == 3 ? "x, y, z" : "x, y",
                                 fmt::join(centre.begin(), centre.begin() + axes, ", ")));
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
    const auto smooth = naming_the_key(setup.initial, [&] {
        return setup.initial.file.empty() ? formula_field(setup) : open_field_file(setup.initial.file, setup.grid);
    });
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

void check_start_field(const Case& setup) {
    const auto source = start_field(setup);
    std::vector<double> values(cells_per_layer(setup.grid));
    for (std::int64_t layer = 0; layer < setup.grid.cells.back(); ++layer) source({layer, 1}, values);
}

}  // namespace chhs
