#include "case/permeability_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace chhs {
namespace {

/// No rock or gravel spans more, in any unit. A larger contrast comes from a mark for missing values, such as 1e30.
constexpr double largest_usual_contrast = 1e20;

struct PermeabilityRange {
    double lowest = HUGE_VAL, highest = 0, geometric_mean = 0;

    PermeabilityRange(const LayerSource& source, const Shape& shape) {
        std::vector<double> values(values_per_layer(shape));
        double logarithms = 0;
        for (std::int64_t layer = 0; layer < shape[0]; ++layer) {
            source(layers_from(layer, 1), values);
            lowest = std::min(lowest, std::ranges::min(values));
            highest = std::max(highest, std::ranges::max(values));
            for (const double value : values) logarithms += std::log(value);
        }
        geometric_mean = std::exp(logarithms / static_cast<double>(shape[0] * std::ssize(values)));
    }
};

}  // namespace

PermeabilityFile::PermeabilityFile(const Case& setup)
    : grid_(setup.grid),
      field_(setup.model.permeability_file, setup.grid,
             {FieldRole::permeability, setup.model.permeability_array, setup.model.permeability_resample}) {}

LayerSource PermeabilityFile::on_own_cells() const {
    return [field = field_](Layers layers, std::span<double> values) {
        field.read(
            layers, values, [](double k) { return std::isnormal(k) && k > 0; }, "finite and above 0");
    };
}

// The effective permeability of a block lies between the harmonic and the arithmetic mean. For an isotropic log-normal
// medium in 2D it is the geometric mean.
LayerSource PermeabilityFile::source() const { return field_.on_grid(on_own_cells(), Mean::geometric); }

FieldSurvey PermeabilityFile::survey() const {
    const PermeabilityRange own(on_own_cells(), stored().shape);
    std::string values = fmt::format(" from {:.6g} to {:.6g}, with a geometric mean of {:.6g}", own.lowest, own.highest,
                                     own.geometric_mean);
    if (stored().shape != shape_of(grid_)) {
        const PermeabilityRange on_grid(source(), shape_of(grid_));
        values += fmt::format("; resampled, they are from {:.6g} to {:.6g}", on_grid.lowest, on_grid.highest);
    }
    if (own.highest / own.lowest <= largest_usual_contrast) return field_.survey(values, {});
    return field_.survey(values, {fmt::format("its values run from {:.6g} to {:.6g}; if one of these marks a missing "
                                              "value, replace it",
                                              own.lowest, own.highest)});
}

}  // namespace chhs
