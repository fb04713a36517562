#include "case/start_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "chhs/errors.hpp"
#include "fields/cell.hpp"
#include "fields/resample.hpp"

namespace chhs {
namespace {

/// A field that stays beyond this is one fluid throughout.
constexpr double pure_phi = 0.9;

constexpr double most_stretch = 1.05;

/// A list of values is one row or line, whatever the grid.
StoredField with_axes_of(const Grid& grid, StoredField stored) {
    if (stored.shape.size() > 1) return stored;
    stored.source = [list = stored.source, length = stored.shape[0]](Layers, std::span<double> values) {
        list(layers_from(0, length), values);
    };
    stored.shape.insert(stored.shape.begin(), grid.cells.size() - 1, 1);
    return stored;
}

/// The largest ratio between two sides of a value's cell, if the field is laid on a box with these sides. Leading
/// axes with one value are repeated, not stretched.
template <class Sides>
double stretch(const Shape& shape, const Sides& sides) {
    std::vector<double> widths;
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
        if (widths.empty() && shape[axis] == 1) continue;
        widths.push_back(static_cast<double>(sides[shape.size() - 1 - axis]) / static_cast<double>(shape[axis]));
    }
    return widths.empty() ? 1 : std::ranges::max(widths) / std::ranges::min(widths);
}

}  // namespace

StartFile::StartFile(const Case& setup)
    : grid_(setup.grid), initial_(setup.initial), stored_(open_field_file(initial_.file, grid_)) {
    if (initial_.resample) stored_ = with_axes_of(grid_, std::move(stored_));
    if (!initial_.resample || stored_.shape.size() != grid_.cells.size())
        require_fit(stored_, grid_, "initial.resample");
}

void StartFile::read_finite(Layers layers, std::span<double> values) const {
    stored_.source(layers, values);
    const auto bad = std::ranges::find_if(values, [](double value) { return !std::isfinite(value); });
    if (bad == values.end()) return;
    const Grid own_cells{{stored_.shape.rbegin(), stored_.shape.rend()}, grid_.size, grid_.boundary};
    refuse_cell(*bad, layers.first * cells_per_layer(own_cells) + (bad - values.begin()), own_cells);
}

double StartFile::to_phi(double value) const {
    const auto& range = initial_.range;
    return range.empty() ? value : (2 * value - (range[0] + range[1])) / (range[1] - range[0]);
}

bool StartFile::is_far_from_phi(double value) const {
    return initial_.range.empty() && !stored_.of_a_run && std::abs(value) > largest_phi;
}

LayerSource StartFile::source() const {
    LayerSource phi = [file = *this](Layers layers, std::span<double> values) {
        file.read_finite(layers, values);
        for (double& value : values) {
            if (file.is_far_from_phi(value)) file.refuse_values(file.measure());
            value = file.to_phi(value);
        }
    };
    return stored_.shape == shape_of(grid_) ? phi : resampled(phi, stored_.shape, shape_of(grid_));
}

StartFile::Spread StartFile::measure() const {
    Spread spread{HUGE_VAL, -HUGE_VAL, 0};
    std::vector<double> values(values_per_layer(stored_.shape));
    const auto count = static_cast<double>(stored_.shape[0] * std::ssize(values));
    for (std::int64_t layer = 0; layer < stored_.shape[0]; ++layer) {
        read_finite(layers_from(layer, 1), values);
        const auto [lowest, highest] = std::ranges::minmax(values);
        spread = {std::min(spread.lowest, lowest), std::max(spread.highest, highest),
                  spread.mean + std::reduce(values.begin(), values.end()) / count};
    }
    return spread;
}

void StartFile::refuse_values(const Spread& spread) const { throw InputError(doubt_about_values(spread)); }

std::string StartFile::doubt_about_values(const Spread& spread) const {
    const auto found = fmt::format("its values run from {:.6g} to {:.6g}", spread.lowest, spread.highest);
    const auto [least, most] = std::minmax({to_phi(spread.lowest), to_phi(spread.highest)});
    const bool too_wide = std::max(-least, most) > largest_usual_phi;
    if (initial_.range == std::vector{-1.0, 1.0} || (initial_.range.empty() && stored_.of_a_run)) return {};
    if (!initial_.range.empty()) {
        if (!too_wide && !stored_.of_a_run && most > -pure_phi && least < pure_phi) return {};
        return fmt::format(
            "{}, which initial.range = [{}] makes phi from {:.3g} to {:.3g}; give the file's values for the two pure "
            "fluids, or [-1, 1] if they are phi",
            found, fmt::join(initial_.range, ", "), least, most);
    }
    const bool of_one_sign = most > 0 && least > -0.1 * most;  // as a concentration or a mask is
    if (!too_wide && !of_one_sign) return {};
    const bool whole_range = too_wide && least < most;
    return fmt::format(
        "{}, but the two fluids are phi = -1 and 1; give the file's values for them, such as initial.range = "
        "[{:.6g}, {:.6g}], or [-1, 1] if they are phi",
        found, whole_range ? least : 0, whole_range || too_wide ? most : 1);
}

std::string StartFile::doubt_about_shape() const {
    const double by = stretch(stored_.shape, grid_.size);
    if (by < most_stretch || stretch(stored_.shape, grid_.cells) < most_stretch || stored_.of_a_run) return {};
    return fmt::format("its shape ({}), with x last, is stretched {:.3g} times to fill grid.size = [{}]",
                       fmt::join(stored_.shape, ", "), by, fmt::join(grid_.size, ", "));
}

StartSurvey StartFile::survey() const {
    const Spread spread = measure();
    if (is_far_from_phi(spread.lowest) || is_far_from_phi(spread.highest)) refuse_values(spread);
    const auto [least, most] = std::minmax({to_phi(spread.lowest), to_phi(spread.highest)});
    const std::string name = initial_.file.filename().string();
    const Shape cells(stored_.shape.rbegin(), stored_.shape.rend());

    StartSurvey survey;
    survey.summary = fmt::format("{} has {} values", name, fmt::join(cells, " x "));
    if (!initial_.range.empty()) survey.summary += fmt::format(" from {:.6g} to {:.6g}", spread.lowest, spread.highest);
    survey.summary +=
        fmt::format("; phi is from {:.6g} to {:.6g}, with a mean of {:.6g}", least, most, to_phi(spread.mean));
    if (!stored_.remark.empty()) survey.summary += "; " + stored_.remark;

    const auto warn = [&](const std::string& doubt) {
        if (!doubt.empty()) survey.warnings.push_back(fmt::format("the start field {}: {}", name, doubt));
    };
    warn(doubt_about_values(spread));
    warn(doubt_about_shape());
    if (stored_.of_a_run && initial_.noise > 0) {
        warn(
            fmt::format("it is the state of a run, and initial.noise = {} is added to it; set initial.noise = 0 to "
                        "go on from it as it is",
                        initial_.noise));
    }
    return survey;
}

}  // namespace chhs
