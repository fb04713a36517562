#include "fields/fitted_field.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "chhs/errors.hpp"
#include "fields/array_choice.hpp"
#include "fields/cell.hpp"
#include "fields/read_ahead.hpp"

namespace chhs {
namespace {

constexpr double most_stretch = 1.05;

/// A one-dimensional array is a profile along x, whatever the grid.
void lay_along_x(const Grid& grid, const FieldRequest& request, StoredField& list) {
    if (list.shape[0] == cell_count(grid)) {
        list.doubts.push_back(
            fmt::format("it is read as a profile along x, because of {}; if it lists all cells, reshape it",
                        request.key("resample")));
    }
    list.source = as_one_layer(list.source, list.shape[0]);
    list.shape.insert(list.shape.begin(), grid.cells.size() - 1, 1);
}

/// The largest aspect ratio of the file's cells, if the field fills a box with these sides. Leading axes of length 1
/// are repeated, not stretched, and so do not count.
template <class Sides>
double stretch(const Shape& shape, const Sides& sides) {
    std::vector<double> widths;
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
        if (widths.empty() && shape[axis] == 1) continue;
        widths.push_back(static_cast<double>(sides[shape.size() - 1 - axis]) / static_cast<double>(shape[axis]));
    }
    return widths.empty() ? 1 : std::ranges::max(widths) / std::ranges::min(widths);
}

std::string remarks_on(const StoredField& stored) {
    return stored.remarks.empty() ? "" : fmt::format("; {}", fmt::join(stored.remarks, "; "));
}

}  // namespace

FittedField::FittedField(const std::filesystem::path& file, const Grid& grid, const FieldRequest& request)
    : name_(file.filename().string()), grid_(grid), request_(request), stored_(open_field_file(file, grid, request)) {
    if (request.resample && stored_.shape.size() == 1) lay_along_x(grid, request, stored_);
    if (!request.resample || stored_.shape.size() != grid.cells.size()) require_fit();
}

void FittedField::require_fit() const {
    const Shape &found = stored_.shape, needed = shape_of(grid_);
    if (found == needed) return;
    const std::string resample = fmt::format("set {} = true", request_.key("resample"));
    std::string way_out = ": save one field of the grid's axes, without one of layers, time or colour";
    if (std::equal(found.rbegin(), found.rend(), needed.begin(), needed.end())) {
        way_out = ": transpose it";
    } else if (found.size() == 2 && needed.size() == 2 && !has_two_axes(found)) {
        way_out = fmt::format(
            ": if it lists the cells of another grid, change grid.cells to that grid, or save it with a row for each "
            "y; "
            "only if it is a profile along {}, {}",
            found[0] == 1 ? "x" : "y", resample);
    } else if (found.size() == needed.size()) {
        way_out = ": change grid.cells, or " + resample;
    } else if (found.size() == 1) {
        way_out = ": reshape it or, if it is a profile along x, " + resample;
    } else if (found.size() < needed.size()) {
        way_out = " (in text, the rows of one plane after the other)";
    }
    throw InputError(fmt::format("has shape ({}), but grid.cells = [{}] needs shape ({}), with x last{}{}",
                                 fmt::join(found, ", "), fmt::join(grid_.cells, ", "), fmt::join(needed, ", "), way_out,
                                 remarks_on(stored_)));
}

void FittedField::read(Layers layers, std::span<double> values, bool (*holds)(double), std::string_view rule) const {
    stored_.source(layers, values);
    const auto bad = std::ranges::find_if_not(values, holds);
    if (bad == values.end()) return;
    const Grid own_cells{{stored_.shape.rbegin(), stored_.shape.rend()}, grid_.size, grid_.boundary};
    const std::int64_t cell = layers.first * cells_per_layer(own_cells) + (bad - values.begin());
    if (!std::isnan(*bad) || stored_.missing_mark.empty()) refuse_cell(*bad, cell, own_cells, rule);
    throw InputError(
        fmt::format("has no value in {}: it is marked as missing, by {}; give such cells a value{}",
                    describe_cell(cell, own_cells), stored_.missing_mark,
                    request_.role == FieldRole::permeability ? ", such as 1e-6 of the rest for a solid" : ""));
}

LayerSource FittedField::on_grid(LayerSource source, Mean mean) const {
    if (stored_.shape == shape_of(grid_)) return source;
    return resampled(std::move(source), stored_.shape, shape_of(grid_), mean);
}

std::string FittedField::doubt_about_shape() const {
    const double by = stretch(stored_.shape, grid_.size);
    if (by < most_stretch || stretch(stored_.shape, grid_.cells) < most_stretch || stored_.of_a_run) return {};
    return fmt::format("its shape ({}), with x last, is stretched {:.3g} times to fill grid.size = [{}]",
                       fmt::join(stored_.shape, ", "), by, fmt::join(grid_.size, ", "));
}

FieldSurvey FittedField::survey(const std::string& values, std::vector<std::string> doubts) const {
    FieldSurvey survey{
        request_.role == FieldRole::phi ? "start field" : "permeability",
        fmt::format("{} has {} values{}{}", name_, fmt::join(stored_.shape.rbegin(), stored_.shape.rend(), " x "),
                    values, remarks_on(stored_)),
        {}};
    doubts.push_back(doubt_about_shape());
    doubts.insert(doubts.end(), stored_.doubts.begin(), stored_.doubts.end());
    for (const std::string& doubt : doubts) {
        if (!doubt.empty()) survey.warnings.push_back(fmt::format("the {} {}: {}", survey.subject, name_, doubt));
    }
    return survey;
}

}  // namespace chhs
