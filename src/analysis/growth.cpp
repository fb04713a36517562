#include "analysis/growth.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "analysis/separation.hpp"

namespace chhs {
namespace {

// With L^3 = L0^3 + K t, the slope of log L over log t is short of its limit by (L0 / L)^3: under 4% from here on.
constexpr double least_growth = 3;
constexpr std::size_t least_frames = 4;
constexpr double least_time_ratio = 2;

// A difference between slopes is worth a doubt from this fraction of the exponent on. It is about twice the standard
// deviation of the exponent between the seeds of inputs/coarsening.toml.
constexpr double notable_fraction = 0.1;

/// Tells at which frames a pattern can be expected to follow a power law.
struct Limits {
    const Measurements& measured;
    const Separation& separation;
    double shortest = least_growth * separation.first_size();

    [[nodiscard]] bool has_grown(std::size_t frame) const {
        return measured.times[frame] > 0 && separation.has_separated(frame) && separation.size(frame) >= shortest;
    }

    [[nodiscard]] bool fits_the_box(std::size_t frame) const {
        return measured.over_seeds("length_moment", frame).mean <= separation.largest_size();
    }
};

Growth given_window(const std::vector<double>& window, const Limits& limits) {
    constexpr double round_off = 1e-9;
    const std::vector<double>& times = limits.measured.times;
    const std::size_t first = std::ranges::lower_bound(times, window.front() * (1 - round_off)) - times.begin();
    const std::size_t end = std::ranges::upper_bound(times, window.back() * (1 + round_off)) - times.begin();
    if (end < first + 2) {
        return {.problem = fmt::format("output.fit_window = [{}, {}] holds fewer than two frames; widen it",
                                       window.front(), window.back())};
    }
    if (limits.separation.first_separated() == times.size()) return {.problem = limits.separation.obstacle()};
    for (std::size_t frame = end; frame-- > first;) {
        if (limits.separation.has_separated(frame)) continue;
        return {.problem = fmt::format(
                    "the fluids are not separated at t = {:.4g}; leave that out of output.fit_window", times[frame])};
    }
    Growth growth{first, end - 1};
    if (!limits.has_grown(first))
        growth.doubts.emplace_back("it opens before the domains have tripled their first size");
    if (!limits.fits_the_box(end - 1))
        growth.doubts.emplace_back("it closes after the box has begun to shape the pattern");
    return growth;
}

Growth automatic_window(const Limits& limits) {
    const std::vector<double>& times = limits.measured.times;
    if (std::isfinite(limits.shortest) && limits.shortest >= limits.separation.largest_size()) {
        return {.problem = fmt::format(
                    "the box is too small for the domains to triple in it: its shortest side must be well above {:.3g}",
                    Separation::least_wavelengths * limits.shortest)};
    }
    const std::size_t frames = times.size();
    std::size_t first = limits.separation.first_separated();
    if (first == frames) return {.problem = limits.separation.obstacle()};
    while (first < frames && !limits.has_grown(first)) ++first;
    if (first == frames) return {.problem = "the domains have not yet tripled their first size; raise time.end"};
    std::size_t end = first;
    while (end < frames && limits.separation.has_separated(end) && limits.fits_the_box(end)) ++end;

    if (end - first >= least_frames && times[end - 1] >= least_time_ratio * times[first]) return {first, end - 1};
    return {.problem =
                fmt::format("the window must hold {} frames over a factor of {} in time; {}, or write more frames",
                            least_frames, least_time_ratio, end == frames ? "raise time.end" : "enlarge the box")};
}

Growth find_window(const Case& setup, const Measurements& measured) {
    const std::vector<double>& given = setup.output.fit_window;
    if (measured.runs.empty() || measured.times.empty())
        return {.problem = "nothing has been measured yet", .wanted = !given.empty()};
    const Separation separation(setup, measured);
    if (given.empty() && !separation.is_quench()) return {.problem = "the run is no quench", .wanted = false};

    const Limits limits{measured, separation};
    Growth growth = given.empty() ? automatic_window(limits) : given_window(given, limits);
    if (separation.first_separated() < measured.times.size()) growth.first_size = separation.first_size();
    return growth;
}

/// The least-squares line of log L over log t.
struct Line {
    double slope, intercept;

    Line(const std::vector<double>& times, const std::vector<double>& lengths, std::size_t first, std::size_t last) {
        MeanEstimate x, y;
        for (std::size_t frame = first; frame <= last; ++frame) {
            x.add(std::log(times[frame]));
            y.add(std::log(lengths[frame]));
        }
        double covariance = 0, variance = 0;
        for (std::size_t frame = first; frame <= last; ++frame) {
            const double offset = std::log(times[frame]) - x.mean;
            covariance += offset * std::log(lengths[frame]);
            variance += offset * offset;
        }
        slope = covariance / variance;
        intercept = y.mean - slope * x.mean;
    }
};

PowerLaw fit_power_law(const Measurements& measured, const std::string& length, std::size_t first, std::size_t last) {
    MeanEstimate slope, intercept;
    for (const Measurements::History& run : measured.runs) {
        const Line line(measured.times, run.at(length), first, last);
        slope.add(line.slope);
        intercept.add(line.intercept);
    }
    return {slope, std::exp(intercept.mean)};
}

/// The halves of the window share the frame that is nearest its middle in log t.
void measure_drift(const Measurements& measured, Growth& growth) {
    if (growth.last - growth.first < 2) return;
    const std::vector<double>& times = measured.times;
    const double centre = std::sqrt(times[growth.first] * times[growth.last]);
    const std::size_t middle =
        std::ranges::min_element(times.begin() + growth.first + 1, times.begin() + growth.last, {},
                                 [&](double time) { return std::abs(std::log(time / centre)); }) -
        times.begin();
    MeanEstimate early;
    for (const Measurements::History& run : measured.runs) {
        const double slope = Line(times, run.at(main_length), growth.first, middle).slope;
        early.add(slope);
        growth.drift.add(Line(times, run.at(main_length), middle, growth.last).slope - slope);
    }

    // One seed gives no interval, and its drift scatters twice as much as its exponent.
    const double notable = notable_fraction * std::abs(growth.laws.at(main_length).exponent.mean);
    const double chance = growth.drift.samples > 1 ? growth.drift.margin() : 2 * notable;
    if (std::abs(growth.drift.mean) <= std::max(notable, chance)) return;
    growth.doubts.push_back(
        fmt::format("the local slope still drifts, from {:.2f} in its first half to {:.2f} in its second", early.mean,
                    early.mean + growth.drift.mean));
}

/// Diffusion alone ends at t^(1/3) through the bulk (Lifshitz and Slyozov), and at t^(1/4) along the interfaces. A
/// pattern of drops approaches that so slowly that its slope can be far lower and yet seem steady.
void compare_with_diffusion(const Model& model, Growth& growth) {
    const int root = model.mobility_law == MobilityLaw::degenerate ? 4 : 3;
    const MeanEstimate& exponent = growth.laws.at(main_length).exponent;
    const double limit = 1.0 / root;
    if (limit - exponent.mean <= std::fmax(notable_fraction * limit, exponent.margin())) return;
    growth.doubts.push_back(fmt::format(
        "it holds a transient: the slope is still below 1/{}, which diffusion alone reaches in the end", root));
}

}  // namespace

Growth fit_growth(const Case& setup, const Measurements& measured) {
    Growth growth = find_window(setup, measured);
    for (const char* length : length_columns)
        growth.laws[length] = growth.usable() ? fit_power_law(measured, length, growth.first, growth.last) : PowerLaw{};
    if (!growth.usable()) return growth;
    if (std::isnan(growth.laws[main_length].exponent.mean)) {
        growth.problem = "the domain size is not defined at every frame of the window";
        return growth;
    }
    measure_drift(measured, growth);
    if (Separation(setup, measured).is_quench()) compare_with_diffusion(setup.model, growth);
    return growth;
}

std::string Growth::exponent_text(const std::string& length) const {
    const MeanEstimate& exponent = laws.at(length).exponent;
    if (std::isnan(exponent.mean)) return "none";
    if (exponent.samples < 2) return fmt::format("{:.3f} (one seed: no interval)", exponent.mean);
    return fmt::format("{:.3f} ± {:.3f}", exponent.mean, exponent.margin());
}

std::string Growth::window_text(const Measurements& measured) const {
    if (!usable()) return problem;
    return fmt::format("{:.4g} to {:.4g}{}{}", measured.times[first], measured.times[last],
                       doubts.empty() ? "" : "; distrust this window, for ", fmt::join(doubts, ", and "));
}

std::string Growth::summary(const Measurements& measured) const {
    if (!wanted) return {};
    if (!usable()) return "no growth exponent: " + problem;
    return fmt::format("growth exponent {} for t = {}", exponent_text(main_length), window_text(measured));
}

}  // namespace chhs
