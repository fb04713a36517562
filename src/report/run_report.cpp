// The page about one run.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "output/atomic_file.hpp"
#include "output/layout.hpp"
#include "report/csv_reader.hpp"
#include "report/embedded_picture.hpp"
#include "report/medium_picture.hpp"
#include "report/page.hpp"
#include "report/report.hpp"
#include "report/run_files.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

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
std::vector<Point> read_numerical_share(const fs::path& folder) {
    const fs::path file = folder / layout::series;
    if (!has_column(file, "numerical_dissipation")) return {};
    Envelope shares;
    read_rows(file,
              {"time", "surface_energy", "energy", "viscous_dissipation", "diffusive_dissipation",
               "numerical_dissipation", "dt"},
              [&](std::span<const double> row) {
                  const double time = row[0], surface = row[1], energy = row[2], viscous = row[3], dt = row[6];
                  const double physical = row[4] + (energy == 0 ? 0 : viscous * surface / energy);
                  if (time > 0)
                      shares.add({time, physical * dt > 1e-20 * surface ? 100 * std::abs(row[5]) / physical : NAN});
              });
    return shares.points();
}

/// As many pictures as the page has room for, spread over the run.
std::vector<Snapshot> choose_pictures(const fs::path& folder, const std::vector<double>& times) {
    std::vector<Snapshot> pictures;
    for (const std::size_t frame : spread_indices(times.size(), most_pictures)) {
        std::string uri = embedded_picture(folder / layout::image(frame), picture_side);
        if (uri.empty()) continue;
        pictures.push_back(
            {std::move(uri), fmt::format("φ at t = {:.6g} (frame {})", times[frame], frame), times[frame]});
    }
    for (std::size_t count = pictures.size();; --count) {
        const std::vector<std::size_t> indices = spread_indices(pictures.size(), count);
        std::size_t bytes = 0;
        for (const std::size_t index : indices) bytes += pictures[index].uri.size();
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
    Plot plot{"Structure factor S(k) of the picture", "wavenumber k", true, true};
    for (const std::vector<Point>& points : read_structure_factors(folder, times)) {
        plot.curves.push_back(
            {.points = log_binned(points), .colour = 0, .frame = static_cast<int>(plot.curves.size())});
    }
    return plot;
}

/// It adds nothing for a uniform grid.
void add_mesh(Page& page, const fs::path& folder, const std::vector<double>& times, bool log_time) {
    if (times.empty() || !fs::exists(folder / layout::mesh_image(0))) return;
    page.heading("Mesh");
    for (const std::size_t frame : spread_indices(times.size(), 2)) {
        page.pictures({{embedded_picture(folder / layout::image(frame), picture_side),
                        fmt::format("φ at t = {:.6g}", times[frame])},
                       {embedded_picture(folder / layout::mesh_image(frame), picture_side),
                        "Its mesh; the finest cells are dark"}});
    }
    page.plots({{"Number of cells",
                 "time",
                 log_time,
                 false,
                 {{"", read_over_time(folder / layout::series, {"cells"}).at("cells")}}}});
}

void add_outcome(Page& page, const RunRecord& run) {
    if (!run.error.empty()) page.warning("The run failed: " + run.error);
    for (const std::string& warning : run.warnings) page.warning(warning);
    page.facts({{"Time reached", fmt::format("{:.6g}", run.time)},
                {"Steps", fmt::format("{}", run.steps)},
                {"Wall time", fmt::format("{:.1f} s", run.wall_seconds)},
                {"Cell-steps per second", fmt::format("{:.3g} million", run.cell_steps_per_second / 1e6)}});
}

void add_evolution(Page& page, const fs::path& folder) {
    const std::vector<double> times = read_frame_times(folder);
    Columns data = read_series(folder);
    data.merge(read_over_time(folder / layout::lengths,
                              {"length_moment", "length_correlation", "length_energy", "drops_plus", "drops_minus"}));

    data.merge(read_drive(folder));
    const bool driven = data.contains("gained_volume");
    data["numerical_share"] = read_numerical_share(folder);

    const bool log_time = spread_over_decades(times);
    const auto over_time = [&](std::string title, const Page::Facts& labelled_columns, bool log_y = false) {
        Plot plot{std::move(title), "time", log_time, log_y};
        for (const auto& [label, column] : labelled_columns) plot.curves.push_back({label, data.at(column)});
        return plot;
    };
    Plot sizes = over_time(
        "Domain size",
        {{"first moment", "length_moment"}, {"correlation", "length_correlation"}, {"surface energy", "length_energy"}},
        true);
    sizes.log_x = true;

    const std::vector<Snapshot> pictures = choose_pictures(folder, times);
    page.heading("Evolution");
    page.film(pictures, {over_time("Surface energy S", {{"", "surface_energy"}}), structure_plot(folder, pictures)});
    if (!pictures.empty()) page.paragraph(picture_key);
    if (pictures.size() < times.size()) {
        page.paragraph(fmt::format("The slider holds {} of the run's {} frames.", pictures.size(), times.size()));
    }
    add_mesh(page, folder, times, log_time);
    add_medium(page, folder);
    if (driven) {
        page.heading("What flows in and out");
        page.plots({over_time("Pressure drop", {{"", "pressure_drop"}}),
                    over_time("Mean φ that leaves", {{"", "outlet_phi"}}),
                    over_time("Volume gained", {{"", "gained_volume"}})});
    }
    page.heading("Coarsening and flow");
    page.plots({sizes, over_time("Drops", {{"φ > 0", "drops_plus"}, {"φ < 0", "drops_minus"}}, true),
                over_time("Energy", {{"E", "energy"}, {"modified", "modified_energy"}}),
                over_time("RMS velocity", {{"", "rms_velocity"}}),
                over_time("Viscous dissipation (of E)", {{"", "viscous_dissipation"}}, true),
                over_time("Diffusive dissipation (of S)", {{"", "diffusive_dissipation"}}, true)});
    page.heading("Numerics");
    page.paragraph(
        "The steps dissipate energy of their own. Where that is 10% of the physical dissipation, the fluids evolve "
        "about 10% too slowly. The first steps from a noisy or sharp start are high by this measure, and harmless.");
    page.plots({over_time("Error in time: numerical over physical dissipation, %", {{"", "numerical_share"}}, true),
                over_time(driven ? "Change of mass" : "Mass drift", {{"", "mass"}}),
                over_time("Multigrid cycles per step", {{"", "cycles"}}),
                over_time("Time step", {{"", "dt"}}, log_time),
                over_time("Range of φ", {{"highest", "phi_max"}, {"lowest", "phi_min"}})});
}

void add_timing(Page& page, const RunRecord& run) {
    std::vector<std::pair<std::string, double>> stages(run.stage_seconds.begin(), run.stage_seconds.end());
    if (stages.empty()) return;
    std::ranges::sort(stages, std::greater{}, [](const auto& stage) { return stage.second; });
    page.heading("Where the time went");
    page.time_shares(stages);
}

}  // namespace

void write_run_report(const fs::path& folder) {
    const std::string case_text = read_case_text(folder);
    const RunRecord run = require_record(folder);

    Page page(run.name, name_of(run.status), "Cahn–Hilliard–Hele-Shaw run · " + provenance(run));
    add_outcome(page, run);
    add_evolution(page, folder);
    add_timing(page, run);
    page.heading("Parameters");
    page.parameters(case_text);
    write_whole(folder / layout::report, page.html());
}

}  // namespace chhs
