#include "study/study_page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "output/layout.hpp"
#include "report/embedded_picture.hpp"
#include "report/run_files.hpp"
#include "solver/geometry.hpp"

namespace chhs {
namespace {

constexpr std::size_t most_rows = 200;
constexpr std::size_t most_plotted = 12;
constexpr std::size_t most_points = 60;
constexpr std::size_t times_shown = 5;
constexpr unsigned thumbnail_side = 256;
constexpr double fit_offset = 1.2;                // a good fit would hide under its data
constexpr double largest_scaled_wavenumber = 60;  // ten times that of the peak; beyond, only the interfaces show

struct Quantity {
    const char* column;
    const char* title;
    bool always_log;
};

constexpr std::array<Quantity, 6> plotted{{{"length_energy", "Domain size from the surface energy", true},
                                           {"length_moment", "Domain size from the first moment of S(k)", true},
                                           {"length_correlation", "Domain size from the pair correlation", true},
                                           {"surface_energy", "Surface energy", false},
                                           {"drops_plus", "Drops of φ > 0", false},
                                           {"rms_velocity", "RMS velocity", false}}};

std::string mean_text(const MeanEstimate& estimate) {
    if (std::isnan(estimate.mean)) return "none";
    if (std::isnan(estimate.error) || estimate.error < 1e-9) return fmt::format("{:.4g}", estimate.mean);
    const int decimals = std::max(0, 1 - static_cast<int>(std::floor(std::log10(estimate.error))));
    return fmt::format("{0:.{2}f} ± {1:.{2}f}", estimate.mean, estimate.error, decimals);
}

/// Frames of the first seed, spread over the run. The first is left out if there are enough, for it is mostly noise.
std::vector<Snapshot> thumbnails(const Ensemble& ensemble) {
    const std::filesystem::path& folder = ensemble.finished.front();
    const std::vector<double> times = read_frame_times(folder);
    std::vector<std::size_t> frames = spread_indices(times.size(), times_shown + 1);
    if (frames.size() > times_shown) frames.erase(frames.begin());
    std::vector<Snapshot> pictures;
    for (const std::size_t frame : frames) {
        std::string uri = embedded_picture(folder / layout::image(frame), thumbnail_side);
        if (!uri.empty()) pictures.push_back({std::move(uri), fmt::format("t = {:.4g}", times[frame]), times[frame]});
    }
    return pictures;
}

std::vector<std::size_t> collapse_frames(const Measurements& measured, const Growth& growth) {
    const std::size_t first = growth.usable() ? growth.first : 1;
    const std::size_t end = growth.usable() ? growth.last + 1 : std::max<std::size_t>(measured.times.size(), 1);
    std::vector<std::size_t> frames = spread_indices(end - first, times_shown);
    for (std::size_t& frame : frames) frame += first;
    return frames;
}

/// An altered member has its frames up to a step away from `times`, and gives the nearest.
std::vector<std::vector<Point>> structure_factors(const Ensemble& ensemble, const std::filesystem::path& folder,
                                                  const std::vector<double>& times) {
    if (!ensemble.altered.contains(folder)) return read_structure_factors(folder, times);
    const std::vector<double> own = read_frame_times(folder);
    std::vector<std::vector<Point>> curves;
    for (const double time : times) {
        const double nearest = std::ranges::min(own, {}, [&](double other) { return std::abs(other - time); });
        curves.push_back(read_structure_factors(folder, {nearest}).front());
    }
    return curves;
}

}  // namespace

Plot scaling_collapse(const Ensemble& ensemble, const Measurements& measured, const Growth& growth) {
    const std::vector<std::size_t> frames = collapse_frames(measured, growth);
    std::vector<double> times(frames.size());
    std::ranges::transform(frames, times.begin(), [&](std::size_t frame) { return measured.times[frame]; });

    std::vector<std::vector<Point>> sums(frames.size());
    for (const auto& folder : ensemble.finished) {
        const auto own = structure_factors(ensemble, folder, times);
        for (std::size_t i = 0; i < frames.size(); ++i) {
            sums[i].resize(own[i].size());
            for (std::size_t shell = 0; shell < own[i].size(); ++shell) {
                sums[i][shell] = {own[i][shell].x, sums[i][shell].y + own[i][shell].y};
            }
        }
    }

    Plot plot{ensemble.label, "k L", true, true};
    for (std::size_t i = 0; i < frames.size(); ++i) {
        const double length = measured.over_seeds("length_moment", frames[i]).mean;
        const double scale =
            std::pow(length, dimensions(ensemble.setup.grid)) * static_cast<double>(ensemble.finished.size());
        for (Point& point : sums[i]) point = {point.x * length, point.y / scale};
        std::erase_if(sums[i], [](const Point& point) { return point.x > largest_scaled_wavenumber; });
        plot.curves.push_back({fmt::format("t = {:.4g}", times[i]), log_binned(sums[i])});
    }
    return plot;
}

StudyPage::StudyPage(std::filesystem::path folder) : folder_(std::move(folder)) {
    for (const Quantity& quantity : plotted) {
        means_.push_back({quantity.title, "time", quantity.always_log, quantity.always_log});
    }
}

void StudyPage::add_member(const std::string& name, const MemberState& state) {
    ++members_;
    if (state.finished) ++finished_;
    const RunRecord& run = state.record;
    std::vector<std::string> notes = run.warnings;
    if (!state.note.empty()) notes.insert(notes.begin(), state.note);
    if ((state.finished && notes.empty()) || noted_members_.size() == most_rows) return;
    const bool failed = run.status == RunStatus::failed;
    const char* begun = state.started ? "unfinished" : "not started";
    const char* status = state.finished ? "finished" : begun;
    noted_members_.push_back({name, failed ? "failed" : status, fmt::format("{:.6g}", run.time),
                              failed ? run.error : fmt::format("{}", fmt::join(notes, "; "))});
}

void StudyPage::add_ensemble(const Ensemble& ensemble, const Measurements& measured, const Growth& growth) {
    if (ensembles_++ < most_rows) add_rows(ensemble, measured, growth);
    if (measured.times.empty() || strips_.size() == most_plotted) return;
    add_curves(ensemble.label, measured, growth);
    collapses_.push_back(scaling_collapse(ensemble, measured, growth));
    strips_.emplace_back(ensemble.label, thumbnails(ensemble));
}

void StudyPage::add_rows(const Ensemble& ensemble, const Measurements& measured, const Growth& growth) {
    exponent_rows_.push_back({ensemble.label, fmt::to_string(measured.runs.size()),
                              growth.exponent_text("length_energy"), growth.exponent_text("length_moment"),
                              growth.exponent_text("length_correlation"), growth.window_text(measured)});
    if (measured.times.empty()) return;
    Page::Row& row = final_rows_.emplace_back(Page::Row{ensemble.label, fmt::format("{:.6g}", measured.times.back())});
    for (const char* column : {"surface_energy", "length_energy", "length_moment", "drops_plus", "drops_minus"}) {
        row.push_back(mean_text(measured.over_seeds(column, measured.times.size() - 1)));
    }
}

void StudyPage::add_curves(const std::string& label, const Measurements& measured, const Growth& growth) {
    const auto colour = static_cast<int>(strips_.size());
    for (std::size_t i = 0; i < plotted.size(); ++i) {
        const char* column = plotted[i].column;
        Plot& plot = means_[i];
        if (spread_over_decades(measured.times)) plot.log_x = plot.log_y = true;

        Curve mean{label, {}, Stroke::markers, colour};
        for (const std::size_t frame : spread_indices(measured.times.size(), most_points)) {
            const MeanEstimate estimate = measured.over_seeds(column, frame);
            mean.points.push_back({measured.times[frame], estimate.mean, estimate.error});
        }
        const auto says_something = [](const Point& point) { return point.y > 0; };
        if (std::ranges::any_of(mean.points, says_something)) plot.curves.push_back(std::move(mean));

        const auto law = growth.laws.find(column);
        if (!growth.usable() || law == growth.laws.end()) continue;
        Curve& fit = plot.curves.emplace_back(Curve{"", {}, Stroke::dashes, colour});
        for (const std::size_t frame : spread_indices(growth.last - growth.first + 1, most_points)) {
            const double time = measured.times[growth.first + frame];
            fit.points.push_back(
                {time, fit_offset * law->second.prefactor * std::pow(time, law->second.exponent.mean)});
        }
    }
}

void StudyPage::show_growth(Page& page) const {
    page.heading("Growth exponent");
    page.paragraph(
        "The exponent α of L ∼ t^α for three measures of the domain size L, with its 95% confidence interval over "
        "the seeds. The fit begins when the pattern has three times the spinodal wavelength, and ends before its "
        "wavelength exceeds a quarter of the box.");
    page.table({"Ensemble", "Seeds", "α, surface energy", "α, first moment", "α, correlation", "Window in t"},
               exponent_rows_);
    if (final_rows_.empty()) return;
    page.heading("Means over seeds");
    page.paragraph("Bars and ± are standard errors. Dashed lines are the fits over their windows, raised to be seen.");
    page.plots(means_);
    page.table({"Ensemble", "Last time", "Surface energy", "L, surface energy", "L, first moment", "Drops, φ > 0",
                "Drops, φ < 0"},
               final_rows_);
}

void StudyPage::show_patterns(Page& page) const {
    if (strips_.empty()) return;
    page.heading("Scaling collapse");
    page.paragraph(
        "S(k) / Lᵈ, with L from the first moment, at times in the fit window if there is one. The curves coincide "
        "where the pattern only grows in scale; their tails part at the width of the interfaces, which does not grow.");
    page.plots(collapses_);
    page.heading("Pictures");
    page.paragraph(fmt::format("The first seed of each ensemble. {}", picture_key));
    for (const auto& [label, pictures] : strips_) page.strip(label, pictures);
}

void StudyPage::show_members(Page& page) const {
    if (noted_members_.empty()) return;
    page.heading("Members with a warning or without a result");
    if (noted_members_.size() == most_rows) page.paragraph(fmt::format("Only the first {} are listed.", most_rows));
    page.table({"Member", "Status", "Time reached", "Message"}, noted_members_);
}

std::string StudyPage::html() const {
    const RunRecord study = require_record(folder_);
    Page page(study.name, name_of(study.status), "Cahn–Hilliard–Hele-Shaw study · " + provenance(study));
    if (!study.error.empty()) page.warning(study.error);
    page.facts({{"Members finished", fmt::format("{} of {}", finished_, members_)},
                {"Ensembles", fmt::to_string(ensembles_)},
                {"Steps of all members", fmt::to_string(study.steps)},
                {"Wall time", fmt::format("{:.1f} s", study.wall_seconds)}});
    if (ensembles_ > most_plotted) {
        page.paragraph(fmt::format("Plots show at most {} ensembles and tables at most {}; study.csv has them all.",
                                   most_plotted, most_rows));
    }
    show_growth(page);
    show_patterns(page);
    show_members(page);
    page.heading("Parameters");
    page.parameters(read_case_text(folder_));
    return page.html();
}

}  // namespace chhs
