#include "study/study_page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "grid/geometry.hpp"
#include "output/atomic_file.hpp"
#include "output/layout.hpp"
#include "output/raster.hpp"
#include "report/growth_plot.hpp"
#include "report/run_files.hpp"

namespace chhs {
namespace {

constexpr std::size_t most_rows = 200;
constexpr std::size_t most_plotted = 12;
constexpr std::size_t most_points = 60;
constexpr std::size_t times_shown = 5;
constexpr int thumbnail_side = 320;
constexpr double largest_scaled_wavenumber = 60;  // ten times that of the peak; beyond, only the interfaces show

struct Quantity {
    const char* column;
    const char *title, *symbol;
    bool always_log;
};

constexpr std::array<Quantity, 6> plotted{{{"length_energy", "Domain size from the surface energy", "L", true},
                                           {"length_moment", "Domain size from the first moment of S(k)", "L", true},
                                           {"length_correlation", "Domain size from the pair correlation", "L", true},
                                           {"surface_energy", "Surface energy", "surface energy F", false},
                                           {"drops_plus", "Drops of φ > 0", "number", false},
                                           {"rms_velocity", "RMS velocity", "RMS velocity", false}}};

std::string mean_text(const MeanEstimate& estimate) {
    const double margin = estimate.margin();
    if (std::isnan(estimate.mean)) return "none";
    if (std::isnan(margin) || margin < 1e-9) return fmt::format("{:.4g}", estimate.mean);
    const int decimals = std::max(0, 1 - static_cast<int>(std::floor(std::log10(margin))));
    return fmt::format("{0:.{2}f} ± {1:.{2}f}", estimate.mean, margin, decimals);
}

/// Frames of the first seed, spread over the run. The first is left out if there are enough, for it is mostly noise.
std::pair<Plate, Snapshot> strip_of(const Ensemble& ensemble) {
    const std::filesystem::path& folder = ensemble.finished.front();
    const std::vector<double> times = read_frame_times(folder);
    std::vector<std::size_t> frames = spread_indices(times.size(), times_shown + 1);
    if (frames.size() > times_shown) frames.erase(frames.begin());
    Panel panel = panel_of(Plane::xy, ensemble.setup.grid);
    Snapshot strip{{}, ensemble.label + (panel.title.empty() ? "" : ", in the plane " + panel.title)};
    std::vector<Panel> row;
    for (const std::size_t frame : frames) {
        panel.title = fmt::format("t = {:.4g}", times[frame]);
        row.push_back(panel);
        strip.uris.push_back(data_uri(read_png(folder / layout::image(frame)), thumbnail_side));
    }
    const double longest = std::max(panel.width * static_cast<double>(row.size()), panel.height);
    const double side = std::min<double>(whole_page.side, thumbnail_side * longest / panel.height);
    return {Plate({row}, phase_key(ensemble.setup.model), {.side = static_cast<int>(side), .font = whole_page.font}),
            std::move(strip)};
}

std::vector<std::size_t> collapse_frames(const Measurements& measured, const Growth& growth) {
    const std::size_t first = growth.usable() ? growth.first : 1;
    const std::size_t end = growth.usable() ? growth.last + 1 : std::max<std::size_t>(measured.times.size(), 1);
    std::vector<std::size_t> frames = spread_indices(end - first, times_shown);
    for (std::size_t& frame : frames) frame += first;
    return frames;
}

}  // namespace

Plot scaling_collapse(const Ensemble& ensemble, const Measurements& measured, const std::vector<MeanSpectrum>& spectra,
                      const Growth& growth) {
    const int dims = dimensions(ensemble.setup.grid);
    Plot plot{ensemble.label, "k L", dims == 2 ? "S(k) / L²" : "S(k) / L³", true, true};
    for (const std::size_t frame : collapse_frames(measured, growth)) {
        const double length = measured.over_seeds("length_moment", frame).mean;
        std::vector<Point> points;
        for (const auto& [wavenumber, estimate] : spectra[frame]) {
            if (wavenumber * length <= largest_scaled_wavenumber)
                points.push_back({wavenumber * length, estimate.mean / std::pow(length, dims)});
        }
        plot.curves.push_back({fmt::format("t = {:.4g}", measured.times[frame]), log_binned(points)});
    }
    return plot;
}

void StudyPage::MemberList::add(Page::Row row, const std::filesystem::path& link) {
    if (count++ >= most_rows) return;
    rows.push_back(std::move(row));
    links.push_back(link);
}

void StudyPage::MemberList::show(Page& page, const Page::Row& head) const {
    if (count > most_rows) page.paragraph(fmt::format("Only the first {} of {} are listed.", most_rows, count));
    if (count > 0) page.table(head, rows, links);
}

StudyPage::StudyPage(std::filesystem::path folder) : folder_(std::move(folder)) {
    for (const Quantity& quantity : plotted) {
        means_.push_back({quantity.title, "time", quantity.symbol, quantity.always_log, quantity.always_log});
    }
}

void StudyPage::add_member(const Member& member, const MemberState& state) {
    const RunRecord& run = state.record;
    const bool failed = run.status == RunStatus::failed;
    finished_ += state.finished ? 1 : 0;
    failed_ += failed ? 1 : 0;
    warned_ += state.standing != Standing::left_out && !run.warnings.empty() ? 1 : 0;

    const std::string status = failed || state.finished ? standing_of(run)
                               : state.started          ? "unfinished"
                                                        : "not started";
    std::filesystem::path link = member_folder({}, member) / layout::report;
    if (!std::filesystem::exists(folder_ / link)) link.clear();
    members_.add({member.name, status, fmt::format("{:.6g}", run.time), fmt::to_string(run.steps),
                  fmt::format("{:.1f} s", run.wall_seconds)},
                 link);

    std::vector<std::string> notes = run.warnings;
    if (!state.note.empty()) notes.insert(notes.begin(), state.note);
    if (failed) notes.insert(notes.begin(), run.error);
    if (!notes.empty()) noted_members_.add({member.name, status, fmt::format("{}", fmt::join(notes, "; "))}, link);
}

std::string StudyPage::caution() const {
    if (warned_ == 0) return {};
    return fmt::format("{} of the members in the means gave warnings; heed those before you trust the results",
                       warned_);
}

void StudyPage::add_ensemble(const Ensemble& ensemble, const Measurements& measured,
                             const std::vector<MeanSpectrum>& spectra, const Growth& growth) {
    if (ensembles_++ < most_rows) add_rows(ensemble, measured, growth);
    if (measured.times.empty() || strips_.size() == most_plotted) return;
    add_curves(ensemble.label, measured, growth);
    if (growth.wanted) collapses_.push_back(scaling_collapse(ensemble, measured, spectra, growth));
    strips_.push_back(strip_of(ensemble));
}

void StudyPage::add_rows(const Ensemble& ensemble, const Measurements& measured, const Growth& growth) {
    if (growth.wanted) {
        exponent_rows_.push_back({ensemble.label, fmt::to_string(measured.runs.size()),
                                  growth.exponent_text("length_energy"), growth.exponent_text("length_moment"),
                                  growth.exponent_text("length_correlation"), growth.window_text(measured)});
    }
    const bool empty = measured.times.empty();
    Page::Row& row = final_rows_.emplace_back(
        Page::Row{ensemble.label, empty ? "none" : fmt::format("{:.6g}", measured.times.back())});
    for (const char* column : {"surface_energy", "length_energy", "length_moment", "drops_plus", "drops_minus"}) {
        row.push_back(empty ? "none" : mean_text(measured.over_seeds(column, measured.times.size() - 1)));
    }
}

void StudyPage::add_curves(const std::string& label, const Measurements& measured, const Growth& growth) {
    const auto colour = static_cast<int>(strips_.size());
    fits_plotted_ |= growth.usable();
    for (std::size_t i = 0; i < plotted.size(); ++i) {
        const char* column = plotted[i].column;
        Plot& plot = means_[i];
        if (spread_over_decades(measured.times)) plot.log_x = plot.log_y = true;

        Curve mean{label, {}, Stroke::markers, colour};
        for (const std::size_t frame : spread_indices(measured.times.size(), most_points)) {
            const MeanEstimate estimate = measured.over_seeds(column, frame);
            mean.points.push_back({measured.times[frame], estimate.mean, estimate.margin()});
        }
        const auto says_something = [](const Point& point) { return point.y > 0; };
        if (std::ranges::any_of(mean.points, says_something)) plot.curves.push_back(std::move(mean));

        if (growth.usable() && growth.laws.contains(column))
            plot.curves.push_back(fitted_curve(measured, growth, column, colour));
    }
}

void StudyPage::show_growth(Page& page) const {
    if (exponent_rows_.empty()) return;
    page.heading("Growth exponent");
    page.paragraph(
        "The exponent α of L ∼ t^α for three measures of the domain size L. ± gives the 95% confidence interval over "
        "the seeds. Unless output.fit_window sets its times, the fit begins when the pattern has tripled its first "
        "size, and ends before its wavelength exceeds a quarter of the box.");
    page.table({"Ensemble", "Seeds", "α, surface energy", "α, first moment", "α, correlation", "Window in t"},
               exponent_rows_);
}

void StudyPage::show_means(Page& page) const {
    page.heading("Means over seeds");
    page.paragraph(fmt::format("± and the bars give the 95% confidence interval over the seeds. {}",
                               fits_plotted_ ? growth_plot_key : ""));
    if (!strips_.empty()) page.plots(means_);
    page.table({"Ensemble", "Last time", "Surface energy", "L, surface energy", "L, first moment", "Drops, φ > 0",
                "Drops, φ < 0"},
               final_rows_);
}

void StudyPage::show_collapses(Page& page) const {
    if (collapses_.empty()) return;
    page.heading("Scaling collapse");
    page.paragraph(
        "S(k) / Lᵈ, with L from the first moment, at times in the fit window if there is one. The curves coincide "
        "where the pattern only grows in scale; their tails part at the width of the interfaces, which does not grow.");
    page.plots(collapses_);
}

void StudyPage::show_pictures(Page& page) const {
    if (strips_.empty()) return;
    page.heading("Pictures");
    page.paragraph("The first seed of each ensemble.");
    for (const auto& [plate, strip] : strips_) page.picture(plate, strip);
}

/// A member can be resumed alone, so the members' statuses override a study's own "finished" or "failed".
std::string StudyPage::standing(const RunRecord& study) const {
    if (study.status == RunStatus::running || study.status == RunStatus::stopped) return name_of(study.status);
    if (failed_ > 0) return "failed";
    if (finished_ < members_.count) return "unfinished";
    return warned_ > 0 ? "finished with warnings" : "finished";
}

std::string StudyPage::html() const {
    const RunRecord study = require_record(folder_);
    Page page(study.name, standing(study), "Cahn–Hilliard–Hele-Shaw study · " + provenance(study));
    if (!study.error.empty() && finished_ < members_.count) page.warning(study.error);
    if (warned_ > 0) page.warning(caution());
    noted_members_.show(page, {"Member", "Status", "Message"});
    page.facts({{"Members finished", fmt::format("{} of {}", finished_, members_.count)},
                {"Ensembles", fmt::to_string(ensembles_)},
                {"Steps of all members", fmt::to_string(study.steps)},
                {"Wall time", fmt::format("{:.1f} s", study.wall_seconds)}});
    if (ensembles_ > most_plotted) {
        page.paragraph(fmt::format("Plots show at most {} ensembles and tables at most {}; study.csv has them all.",
                                   most_plotted, most_rows));
    }
    show_growth(page);
    show_means(page);
    show_collapses(page);
    show_pictures(page);
    page.heading("Members");
    members_.show(page, {"Member", "Status", "Time reached", "Steps", "Wall time"});
    page.heading("Parameters");
    page.parameters(read_whole(case_file_in(folder_)));
    return page.html();
}

}  // namespace chhs
