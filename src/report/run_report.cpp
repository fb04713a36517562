// The page about one run.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "model/round_off.hpp"
#include "output/atomic_file.hpp"
#include "output/layout.hpp"
#include "output/raster.hpp"
#include "report/csv_reader.hpp"
#include "report/growth_plot.hpp"
#include "report/medium_picture.hpp"
#include "report/page.hpp"
#include "report/report.hpp"
#include "report/run_files.hpp"
#include "report/step_limits.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

constexpr int picture_side = 640;
constexpr std::size_t most_pictures = 60;
constexpr std::size_t picture_budget = 8'000'000;

/// Thinned columns of a table over its time, by name.
using Columns = std::map<std::string, std::vector<Point>>;

Columns read_over_time(const fs::path& file, std::vector<std::string> names) {
    std::vector<Envelope> envelopes(names.size());
    names.emplace_back("time");
    read_rows(file, names, [&](std::span<const double> row) {
        for (std::size_t i = 0; i < envelopes.size(); ++i) envelopes[i].add({row.back(), row[i]});
    });
    Columns columns;
    for (std::size_t i = 0; i < envelopes.size(); ++i) columns[names[i]] = envelopes[i].points();
    return columns;
}

Columns read_series(const fs::path& folder) {
    Columns series = read_over_time(folder / layout::series,
                                    {"dt", "mass", "energy", "modified_energy", "surface_energy", "phi_min", "phi_max",
                                     "cycles", "rms_velocity", "viscous_dissipation", "diffusive_dissipation"});
    std::vector<Point>& mass = series["mass"];
    const double initial_mass = mass.empty() ? 0 : mass.front().y;
    for (Point& point : mass) point.y -= initial_mass;

    // These describe a step, and the first row has had none.
    for (const char* name : {"dt", "cycles", "rms_velocity", "viscous_dissipation", "diffusive_dissipation"}) {
        std::erase_if(series[name], [](const Point& point) { return point.x == 0; });
    }
    // These are zero throughout where there is no flow, and are then not worth a plot.
    for (const char* name : {"energy", "modified_energy", "rms_velocity", "viscous_dissipation"}) {
        if (std::ranges::all_of(series[name], [](const Point& point) { return point.y == 0; })) series[name].clear();
    }
    return series;
}

/// Empty unless the flow is driven.
Columns read_drive(const fs::path& folder) {
    if (!has_column(folder / layout::series, "gained_volume")) return {};
    const Columns drive = read_over_time(folder / layout::series, {"pressure_drop", "outlet_phi", "gained_volume"});
    return std::ranges::any_of(drive.at("gained_volume"), [](const Point& point) { return std::abs(point.y) > 0; })
               ? drive
               : Columns{};
}

/// The numerical dissipation over the physical one, in percent. Where nothing moves, both are round-off: a gap.
std::vector<Point> read_numerical_share(const fs::path& folder, const Grid& grid) {
    const fs::path file = folder / layout::series;
    if (!has_column(file, "numerical_dissipation")) return {};
    Envelope shares;
    read_rows(file,
              {"time", "surface_energy", "energy", "viscous_dissipation", "diffusive_dissipation",
               "numerical_dissipation", "dt"},
              [&](std::span<const double> row) {
                  const double time = row[0], surface = row[1], energy = row[2], viscous = row[3], dt = row[6];
                  const double physical = row[4] + (energy == 0 ? 0 : viscous * surface / energy);
                  const bool moves = moved(physical * dt, surface, least_energy(grid));
                  if (time > 0) shares.add({time, moves ? 100 * std::abs(row[5]) / physical : NAN});
              });
    return shares.points();
}

std::size_t bytes_of(const Snapshot& snapshot) {
    return std::transform_reduce(snapshot.uris.begin(), snapshot.uris.end(), std::size_t{0}, std::plus{},
                                 [](const std::string& uri) { return uri.size(); });
}

/// As many pictures as the page has room for, spread over the run.
std::vector<Snapshot> choose_pictures(const fs::path& folder, const std::vector<Plane>& planes,
                                      const std::vector<double>& times) {
    std::vector<Snapshot> pictures;
    for (const std::size_t frame : spread_indices(times.size(), most_pictures)) {
        Snapshot picture{{}, fmt::format("φ at t = {:.6g} (frame {})", times[frame], frame), times[frame]};
        for (const Plane plane : planes)
            picture.uris.push_back(data_uri(read_png(folder / layout::image(frame, plane)), picture_side));
        if (bytes_of(picture) > 0) pictures.push_back(std::move(picture));
    }
    for (std::size_t count = pictures.size();; --count) {
        const std::vector<std::size_t> indices = spread_indices(pictures.size(), count);
        std::size_t bytes = 0;
        for (const std::size_t index : indices) bytes += bytes_of(pictures[index]);
        if (bytes > picture_budget) continue;
        std::vector<Snapshot> chosen;
        chosen.reserve(indices.size());
        for (const std::size_t index : indices) chosen.push_back(std::move(pictures[index]));
        return chosen;
    }
}

Plot structure_plot(const fs::path& folder, const std::vector<Snapshot>& pictures) {
    std::vector<double> times(pictures.size());
    std::ranges::transform(pictures, times.begin(), &Snapshot::time);
    Plot plot{"Structure factor of the picture", "wavenumber k", "S(k)", true, true};
    for (const std::vector<Point>& points : read_structure_factors(folder, times)) {
        plot.curves.push_back(
            {.points = log_binned(points), .colour = 0, .frame = static_cast<int>(plot.curves.size())});
    }
    return plot;
}

void add_mesh(Page& page, const fs::path& folder, const Case& setup, const std::vector<double>& times) {
    page.heading("Mesh");
    const Panel panel = panel_of(Plane::xy, setup.grid);
    for (const std::size_t frame : spread_indices(times.size(), 2)) {
        page.picture(Plate({{panel, panel}}, phase_key(setup.model), {.side = 800, .font = whole_page.font}),
                     {{data_uri(read_png(folder / layout::image(frame)), picture_side),
                       data_uri(read_png(folder / layout::mesh_image(frame)), picture_side)},
                      fmt::format("φ at t = {:.6g}, and its mesh; the finest cells are dark", times[frame])});
    }
    const Curve cells{"", read_over_time(folder / layout::series, {"cells"}).at("cells")};
    page.plots({{"Number of cells", "time", "cells", spread_over_decades(times), false, {cells}}});
}

void add_outcome(Page& page, const RunRecord& run, const Growth& growth) {
    if (!run.error.empty()) page.warning("The run failed: " + run.error);
    for (const std::string& warning : run.warnings) page.warning(warning);
    Page::Facts facts{{"Time reached", fmt::format("{:.6g}", run.time)},
                      {"Steps", fmt::format("{}", run.steps)},
                      {"Wall time", fmt::format("{:.1f} s", run.wall_seconds)},
                      {"Cell-steps per second", fmt::format("{:.3g} million", run.cell_steps_per_second / 1e6)}};
    const std::string exponent =
        fmt::format("{:.3f}{}", growth.laws.at(main_length).exponent.mean, growth.doubts.empty() ? "" : ", doubtful");
    if (growth.wanted) facts.emplace_back("Growth exponent", growth.usable() ? exponent : "none");
    page.facts(facts);
}

/// The tables of a run, from which plots over its time are made.
class Curves {
public:
    Curves(const fs::path& folder, const Grid& grid, const std::vector<double>& frame_times)
        : columns_(read_series(folder)), log_time_(spread_over_decades(frame_times)) {
        columns_.merge(read_over_time(folder / layout::lengths, {"length_moment", "length_correlation", "length_energy",
                                                                 "drops_plus", "drops_minus"}));
        columns_.merge(read_drive(folder));
        columns_["numerical_share"] = read_numerical_share(folder, grid);
    }

    [[nodiscard]] bool driven() const { return columns_.contains("gained_volume"); }
    [[nodiscard]] bool log_time() const { return log_time_; }

    /// `curves` are pairs of a label and a column.
    [[nodiscard]] Plot several(std::string title, std::string y_label, const Page::Facts& curves,
                               bool log_y = false) const {
        Plot plot{std::move(title), "time", std::move(y_label), log_time_, log_y};
        for (const auto& [label, column] : curves) plot.curves.push_back({label, columns_.at(column)});
        return plot;
    }

    [[nodiscard]] Plot one(std::string title, std::string y_label, const std::string& column,
                           bool log_y = false) const {
        return several(std::move(title), std::move(y_label), {{"", column}}, log_y);
    }

private:
    Columns columns_;
    bool log_time_;
};

void add_evolution(Page& page, const fs::path& folder, const Case& setup, const std::vector<double>& times,
                   const Curves& curves) {
    const std::vector<Plane> planes = pictured_planes(folder, setup.grid, times.size());
    const std::vector<Snapshot> pictures = choose_pictures(folder, planes, times);
    page.heading("Evolution");
    page.film(Plate(panels_of(setup.grid, planes), phase_key(setup.model),
                    {.side = half_page.side, .font = half_page.font, .dated = true}),
              pictures,
              {curves.one("Surface energy", "surface energy F", "surface_energy"), structure_plot(folder, pictures)});
    if (pictures.size() < times.size()) {
        page.paragraph(fmt::format("The slider holds {} of the run's {} frames.", pictures.size(), times.size()));
    }
}

void add_drive(Page& page, const Curves& curves) {
    page.heading("What flows in and out");
    page.plots({curves.one("Pressure drop", "pressure drop", "pressure_drop"),
                curves.one("Mean φ that leaves", "φ at the outlet", "outlet_phi"),
                curves.one("Volume gained", "volume", "gained_volume")});
}

void add_coarsening(Page& page, const Curves& curves, const Measurements& measured, const Growth& growth) {
    page.heading("Coarsening and flow");
    const Page::Facts lengths{
        {"first moment", "length_moment"}, {"correlation", "length_correlation"}, {"surface energy", "length_energy"}};
    Plot sizes = curves.several("Domain size", "L", lengths, true);
    sizes.log_x = true;
    if (growth.usable()) {
        std::string exponents;
        for (int i = 0; i < std::ssize(lengths); ++i) {
            const auto& [label, column] = lengths[i];
            sizes.curves.push_back(fitted_curve(measured, growth, column, i));
            exponents +=
                fmt::format("{}{:.3f} by the {}", i > 0 ? ", " : "", growth.laws.at(column).exponent.mean, label);
        }
        page.paragraph(fmt::format(
            "The exponent α of L ∼ t^α is {}, for t = {}. One run gives no interval; a study over seeds does. {}",
            exponents, growth.window_text(measured), growth_plot_key));
    } else if (growth.wanted) {
        page.paragraph(fmt::format("There is {}.", growth.summary(measured)));
    }
    page.plots({sizes, curves.several("Drops", "number", {{"φ > 0", "drops_plus"}, {"φ < 0", "drops_minus"}}, true),
                curves.several("Energy", "energy", {{"E", "energy"}, {"modified", "modified_energy"}}),
                curves.one("RMS velocity", "RMS velocity", "rms_velocity"),
                curves.one("Viscous dissipation", "rate of loss of E", "viscous_dissipation", true),
                curves.one("Diffusive dissipation", "rate of loss of F", "diffusive_dissipation", true)});
}

void add_numerics(Page& page, const Curves& curves, const StepLimits& limits) {
    page.heading("Numerics");
    page.paragraph(
        "The steps dissipate energy of their own. Where that is 10% of the physical dissipation, the fluids evolve "
        "about 10% too slowly. The first steps from a noisy or sharp start are high by this measure, and harmless.");
    Plot steps = curves.one("Time step", "dt", "dt", curves.log_time() || limits.adaptive());
    if (limits.adaptive()) limits.mark(steps);
    page.plots({curves.one("Error in time", "numerical / physical dissipation, %", "numerical_share", true),
                curves.one(curves.driven() ? "Change of mass" : "Mass drift", "mass less the first", "mass"),
                curves.one("Multigrid cycles per step", "cycles", "cycles"), steps,
                curves.several("Range of φ", "φ", {{"highest", "phi_max"}, {"lowest", "phi_min"}})});
    if (limits.adaptive()) limits.tabulate(page);
}

void add_timing(Page& page, const RunRecord& run) {
    std::vector<std::pair<std::string, double>> stages(run.stage_seconds.begin(), run.stage_seconds.end());
    if (stages.empty()) return;
    std::ranges::sort(stages, std::greater{}, [](const auto& stage) { return stage.second; });
    page.heading("Where the time went");
    page.time_shares(stages);
}

}  // namespace

std::string write_run_report(const fs::path& folder, const std::vector<std::string>& overrides) {
    const fs::path case_file = case_file_in(folder);
    const RunRecord run = require_record(folder);
    const Case setup = load_case(case_file, overrides);
    const std::vector<double> times = read_frame_times(folder);
    const Measurements measured{times, {read_history(folder, times)}};
    const Growth growth = fit_growth(setup, measured);
    const Curves curves(folder, setup.grid, times);

    Page page(run.name, standing_of(run), "Cahn–Hilliard–Hele-Shaw run · " + provenance(run));
    add_outcome(page, run, growth);
    add_evolution(page, folder, setup, times, curves);
    if (setup.amr.levels > 0 && !times.empty()) add_mesh(page, folder, setup, times);
    add_medium(page, folder, setup);
    if (curves.driven()) add_drive(page, curves);
    add_coarsening(page, curves, measured, growth);
    add_numerics(page, curves, StepLimits(folder / layout::series));
    add_timing(page, run);
    page.heading("Parameters");
    page.parameters(read_whole(case_file));
    write_whole(folder / layout::report, page.html());
    return growth.summary(measured);
}

}  // namespace chhs
