#include "case/resolve.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "case/case_file.hpp"
#include "case/keys.hpp"
#include "case/kinds.hpp"
#include "chhs/errors.hpp"
#include "grid/geometry.hpp"
#include "model/model.hpp"

namespace chhs {
namespace {

// Beyond these, counts would overflow or lose their last digit in a double.
constexpr double max_cells = 1e15;
constexpr double max_steps = 1e15;

void check_alternatives(const Settings& settings) {
    for (auto later = settings.begin(); later != settings.end(); ++later) {
        const auto rival = [&](const Setting& other) { return are_alternatives(other.key, later->key); };
        if (const auto earlier = std::find_if(settings.begin(), later, rival); earlier != later) {
            later->refuse(fmt::format("give either this or {}, not both", earlier->key));
        }
    }
}

/// The number that `key` is, or that its list starts with.
std::optional<double> first_number(const Settings& settings, std::string_view key) {
    const auto* setting = find(settings, key);
    if (setting == nullptr) return std::nullopt;
    const auto* list = setting->value.as<Value::List>();
    return to_number(list == nullptr || list->empty() ? setting->value : list->front());
}

/// There is no 1D grid, but two rows of square cells behave as one. `[n]` and `[n, 1]` ask for it.
void refuse_one_dimension(const Settings& settings) {
    const auto extent = first_number(settings, "grid.cells"), length = first_number(settings, "grid.size");
    if (!extent || !length || *extent < 2 || *length <= 0) return;
    const Setting& cells = *find(settings, "grid.cells");
    const auto *extents = cells.value.as<Value::List>(),
               *lengths = find(settings, "grid.size")->value.as<Value::List>();
    const bool one_axis = extents == nullptr
                              ? lengths == nullptr || lengths->size() == 1
                              : extents->size() == 1 || (extents->size() == 2 && to_number(extents->back()) == 1);
    if (!one_axis) return;
    cells.refuse(
        fmt::format("a grid has 2 or 3 axes of at least 2 cells; for a problem in x alone, give "
                    "grid.cells = [{}, 2] and grid.size = [{}, {}]",
                    *extent, *length, 2 * *length / *extent));
}

void check_grid(const Grid& grid, const Settings& settings) {
    const auto one_per_axis = [&](std::string_view key, std::size_t entries) {
        if (entries == grid.cells.size()) return;
        find(settings, key)
            ->refuse(fmt::format("must have one entry for each of the {} axes of grid.cells", grid.cells.size()));
    };
    one_per_axis("grid.size", grid.size.size());
    one_per_axis("grid.boundary", grid.boundary.size());

    const double cells = std::accumulate(grid.cells.begin(), grid.cells.end(), 1.0, std::multiplies{});
    if (cells > max_cells) {
        find(settings, "grid.cells")
            ->refuse(fmt::format("{:.3g} cells do not fit in memory: phi alone needs {:.3g} GB", cells, 8e-9 * cells));
    }
    for (int axis = 0; axis < dimensions(grid); ++axis) {
        if (std::isnormal(std::pow(spacing(grid, axis), 4))) continue;
        find(settings, "grid.size")
            ->refuse("gives cells too small or too large to compute with: choose another unit of length");
    }
}

/// An adaptive step's solve need not be much better than the step. But buoyancy and a drive make fronts unstable, and
/// its errors would grow there as a perturbation does.
bool takes_rough_solves(const Case& setup) {
    return is_adaptive(setup.time) && setup.model.buoyancy == 0 && !is_driven(setup.flow);
}

void check_flow(const Case& setup, const Settings& settings) {
    const Flow& flow = setup.flow;
    const char last_axis = "xyz"[dimensions(setup.grid) - 1];
    if (setup.grid.boundary.back() == Boundary::periodic) {
        if (flow.inflow != 0) {
            find(settings, "flow.inflow")
                ->refuse(fmt::format("enters through the bottom wall, but grid.boundary is periodic in {}; give that "
                                     "axis walls, or use flow.injection",
                                     last_axis));
        }
        if (is_driven(flow) && !is_present(flow.drain)) {
            find(settings, is_present(flow.growth) ? "flow.growth" : "flow.injection")
                ->refuse(fmt::format("the gained volume has nowhere to go: grid.boundary is periodic in {}, so there "
                                     "is no top wall; give flow.drain, such as flow.drain = 1 for all cells alike",
                                     last_axis));
        }
    }
    if (permeability_varies(setup.model) && setup.solver.pressure == PressureMethod::lagged) {
        find(settings, "solver.pressure")
            ->refuse(R"(a permeability that varies needs the exact pressure; set solver.pressure = "exact")");
    }
}

void check_refinement(const Case& setup, const Settings& settings) {
    if (!is_refined(setup)) return;
    const Setting& levels = *find(settings, "amr.levels");
    const std::int64_t unit = std::int64_t{1} << setup.amr.levels;
    std::vector<std::int64_t> nearest;
    std::vector<double> widths;
    for (int axis = 0; axis < dimensions(setup.grid); ++axis) {
        nearest.push_back(std::max((setup.grid.cells[axis] + unit / 2) / unit * unit, unit));
        widths.push_back(spacing(setup.grid, axis));
    }
    if (nearest != setup.grid.cells) {
        levels.refuse(fmt::format("needs extents that are multiples of {}; the nearest to [{}] are grid.cells = [{}]",
                                  unit, fmt::join(setup.grid.cells, ", "), fmt::join(nearest, ", ")));
    }
    if (std::ranges::max(widths) > 1.1 * (1 + 1e-12) * std::ranges::min(widths)) {
        levels.refuse(
            fmt::format("needs cells within 10% of square, but they are {:.4g}; change grid.cells or grid.size",
                        fmt::join(widths, " by ")));
    }
    if (!setup.amr.follow && !is_present(setup.amr.region)) {
        find(settings, "amr.follow")->refuse("would leave no cell fine; give amr.region too");
    }
}

/// A tolerance implies order 2. That implies a balanced start, and so does a driven flow. Without a file there is
/// nothing to map.
Case with_implications(Case setup) {
    if (setup.time.tolerance > 0 && setup.time.order == 1) setup.time.order = 2;
    if (setup.time.order == 2 || is_driven(setup.flow)) setup.initial.pressure = InitialPressure::balanced;
    if (setup.initial.file.empty()) {
        setup.initial.range.clear();
        setup.initial.resample = false;
        setup.initial.array.clear();
    }
    if (setup.model.permeability_file.empty()) {
        setup.model.permeability_array.clear();
        setup.model.permeability_resample = false;
    }
    return setup;
}

/// An implication may replace a default, and an override may replace what the file says. Anything else is a conflict.
void check_implications(const Case& given, const Case& implied, const Settings& settings) {
    const auto refuse_conflict = [&](std::string_view key, const Setting* cause, std::string_view rule) {
        const auto* contradicted = find(settings, key);
        const bool overridden = cause != nullptr && cause->overriding;
        if (contradicted != nullptr && (contradicted->overriding || !overridden)) contradicted->refuse(rule);
    };
    const auto* cause = find(settings, given.time.order == 2 ? "time.order" : "time.tolerance");
    if (given.time.order != implied.time.order) {
        refuse_conflict("time.order", cause, "adaptive steps are of order 2; time.tolerance = 0 gives fixed steps");
    }
    if (given.initial.pressure != implied.initial.pressure) {
        const auto drives = [](const Setting& setting) {
            return setting.overriding && table_of(setting.key) == "flow";
        };
        if (const auto drive = std::ranges::find_if(settings, drives); drive != settings.end()) cause = &*drive;
        refuse_conflict(
            "initial.pressure", cause,
            implied.time.order == 2 ? R"(must be "balanced" at order 2)" : R"(must be "balanced" in a driven flow)");
    }
    const auto refuse_without_file = [&](bool dropped, const std::string& key, std::string_view instead) {
        if (!dropped) return;
        refuse_conflict(key, find(settings, instead),
                        fmt::format("applies to {}.file, and the case has none", key.substr(0, key.rfind('.'))));
    };
    refuse_without_file(given.initial.range != implied.initial.range, "initial.range", "initial.phi");
    refuse_without_file(given.initial.resample != implied.initial.resample, "initial.resample", "initial.phi");
    refuse_without_file(given.initial.array != implied.initial.array, "initial.array", "initial.phi");
    refuse_without_file(given.model.permeability_array != implied.model.permeability_array, "model.permeability.array",
                        "model.permeability");
    refuse_without_file(given.model.permeability_resample != implied.model.permeability_resample,
                        "model.permeability.resample", "model.permeability");
}

}  // namespace

Case resolve_settings(const Settings& settings, const std::string& source) {
    check_alternatives(settings);
    refuse_one_dimension(settings);
    Case given;
    for (const auto& key : keys()) {
        if (const auto* setting = find(settings, key.name)) {
            key.read(*setting, given);
        } else if (key.required) {
            throw InputError(fmt::format("{}: {} is missing: the table [{}] must give {}", source, key.name,
                                         table_of(key.name), leaf_of(key.name)));
        }
    }
    if (find(settings, "grid.boundary") == nullptr) given.grid.boundary.assign(given.grid.cells.size(), Boundary::wall);
    if (find(settings, "solver.tolerance") == nullptr && takes_rough_solves(given))
        given.solver.tolerance = given.time.tolerance;
    if (find(settings, "output.compression") == nullptr && is_refined(given)) given.output.compression = 1;
    check_grid(given.grid, settings);
    check_refinement(given, settings);
    check_flow(given, settings);
    if (given.time.tolerance == 0 && given.time.end / given.time.step > max_steps) {
        find(settings, "time.step")
            ->refuse(fmt::format("must reach time.end = {} within {:g} steps", given.time.end, max_steps));
    }
    auto implied = with_implications(given);
    check_implications(given, implied, settings);
    return implied;
}

Settings settings_of(const Case& setup) {
    const auto implied = with_implications(setup);
    Settings settings;
    for (const auto& key : keys()) {
        if (auto value = key.write(implied)) settings.push_back({std::string(key.name), *std::move(value), {}, {}});
    }
    return settings;
}

std::string to_tables(const Settings& settings) {
    std::string text;
    std::string_view table;
    for (const auto& setting : settings) {
        if (table != table_of(setting.key)) {
            table = table_of(setting.key);
            text += fmt::format("{}[{}]\n", text.empty() ? "" : "\n", table);
        }
        const auto name = setting.key.substr(table.size() + 1);
        const bool dotted = table == "sweep";
        text += fmt::format("{} = {}\n", dotted ? to_text({name}) : name, to_text(setting.value));
    }
    return text;
}

void validate(const Case& setup) { resolve_settings(settings_of(setup), "the case"); }

std::string to_toml(const Case& setup) { return to_tables(settings_of(setup)); }

}  // namespace chhs
