// The page about one run.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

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
#include "report/series_plots.hpp"
#include "report/step_limits.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

constexpr int picture_side = 640;
constexpr std::size_t most_pictures = 60;
constexpr std::size_t picture_budget = 8'000'000;

/// The numerical dissipation over the physical one, in percent. The curve has a gap where both are round-off.
std::vector<Point> read_dissipation_ratio(const fs::path& folder, const Grid& grid) {
    const fs::path file = folder / layout::series;
    if (!has_column(file, "numerical_dissipation")) return {};
    Envelope ratios;
    read_rows(file,
              {"time", "surface_energy", "energy", "viscous_dissipation", "diffusive_dissipation",
               "numerical_dissipation", "dt"},
              [&](std::span<const double> row) {
                  const double time = row[0], surface = row[1], energy = row[2], viscous = row[3], dt = row[6];
                  const double physical = row[4] + (energy == 0 ? 0 : viscous * surface / energy);
                  const bool moves = moved(physical * dt, surface, least_energy(grid));
                  if (time > 0) ratios.add({time, moves ? 100 * std::abs(row[5]) / physical : NAN});
              });
    return ratios.points();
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

void add_mesh(Page& page, const fs::path& folder, const Case& setup, const std::vector<double>& times,
              const SeriesPlots& series) {
    page.heading("Mesh");
    const Panel panel = panel_of(Plane::xy, setup.grid);
    for (const std::size_t frame : spread_indices(times.size(), 2)) {
        page.picture(Plate({{panel, panel}}, phase_key(setup.model), {.side = 800, .font = whole_page.font}),
                     {{data_uri(read_png(folder / layout::image(frame)), picture_side),
                       data_uri(read_png(folder / layout::mesh_image(frame)), picture_side)},
                      fmt::format("φ at t = {:.6g}, and its mesh; the finest cells are dark", times[frame])});
    }
    page.plots(series.in(Section::mesh));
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

std::vector<Plot> joined(std::vector<Plot> first, const std::vector<Plot>& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

bool gains_volume(const Plot& volume) {
    return std::ranges::any_of(volume.curves.front().points, [](const Point& point) { return std::abs(point.y) > 0; });
}

void add_evolution(Page& page, const fs::path& folder, const Case& setup, const std::vector<double>& times,
                   const SeriesPlots& series) {
    const std::vector<Plane> planes = pictured_planes(folder, setup.grid, times.size());
    const std::vector<Snapshot> pictures = choose_pictures(folder, planes, times);
    page.heading("Evolution");
    page.film(Plate(panels_of(setup.grid, planes), phase_key(setup.model),
                    {.side = half_page.side, .font = half_page.font, .dated = true}),
              pictures, joined(series.in(Section::evolution), {structure_plot(folder, pictures)}));
    if (pictures.size() < times.size()) {
        page.paragraph(fmt::format("The slider holds {} of the run's {} frames.", pictures.size(), times.size()));
    }
}

void add_coarsening(Page& page, const fs::path& folder, const Measurements& measured, const Growth& growth,
                    const SeriesPlots& series) {
    page.heading("Coarsening and flow");
    const ColumnCurves curves =
        read_over_time(folder / layout::lengths,
                       {"length_moment", "length_correlation", "length_energy", "drops_plus", "drops_minus"});
    const Page::Facts lengths{
        {"first moment", "length_moment"}, {"correlation", "length_correlation"}, {"surface energy", "length_energy"}};
    Plot sizes{"Domain size", "time", "L", true, true};
    for (const auto& [label, column] : lengths) sizes.curves.push_back({label, curves.at(column)});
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
    Plot drops{"Drops", "time", "number", spread_over_decades(measured.times), true};
    drops.curves = {{"φ > 0", curves.at("drops_plus")}, {"φ < 0", curves.at("drops_minus")}};
    page.plots(joined({sizes, drops}, series.in(Section::coarsening)));
}

void add_numerics(Page& page, const fs::path& folder, const Grid& grid, SeriesPlots& series) {
    page.heading("Numerics");
    page.paragraph(
        "The steps dissipate energy of their own. Where that is 10% of the physical dissipation, the fluids evolve "
        "about 10% too slowly. This measure is high, and harmless, in the first steps from a noisy or sharp start, and "
        "in a steady state.");
    const StepLimits limits(folder / layout::series);
    Plot& steps = series.of("dt");
    steps.log_y = steps.log_x || limits.adaptive();
    if (limits.adaptive()) limits.mark(steps);
    Plot error{"Error in time", "time", "numerical / physical dissipation, %", steps.log_x, true};
    error.curves.push_back({"", read_dissipation_ratio(folder, grid)});
    page.plots(joined({error}, series.in(Section::numerics)));
    if (limits.adaptive()) limits.tabulate(page);
}

void add_timing(Page& page, const RunRecord& run) {
    std::vector<std::pair<std::string, double>> stages(run.stage_seconds.begin(), run.stage_seconds.end());
    if (stages.empty()) return;
    std::ranges::sort(stages, std::greater{}, [](const auto& stage) { return stage.second; });
    page.heading("Where the time went");
    page.time_fractions(stages);
}

}  // namespace

std::string write_run_report(const fs::path& folder, const std::vector<std::string>& overrides) {
    const fs::path case_file = case_file_in(folder);
    const RunRecord run = require_record(folder);
    const Case setup = load_case(case_file, overrides);
    const std::vector<double> times = read_frame_times(folder);
    const Measurements measured{times, {read_history(folder, times)}};
    const Growth growth = fit_growth(setup, measured);
    SeriesPlots series(folder / layout::series, spread_over_decades(times));

    Page page(run.name, standing_of(run), "Cahn–Hilliard–Hele-Shaw run · " + provenance(run));
    add_outcome(page, run, growth);
    add_evolution(page, folder, setup, times, series);
    if (setup.amr.levels > 0 && !times.empty()) add_mesh(page, folder, setup, times, series);
    add_medium(page, folder, setup);
    if (gains_volume(series.of("gained_volume"))) {
        page.heading("What flows in and out");
        page.plots(series.in(Section::drive));
        series.of("mass").title = "Change of mass";
    }
    add_coarsening(page, folder, measured, growth, series);
    add_numerics(page, folder, setup.grid, series);
    add_timing(page, run);
    page.heading("Parameters");
    page.parameters(read_whole(case_file));
    write_whole(folder / layout::report, page.html());
    return growth.summary(measured);
}

}  // namespace chhs
