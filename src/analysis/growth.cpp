#include "analysis/growth.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace chhs {
namespace {

// With L^3 = L0^3 + K t, the slope of log L over log t is short of its limit by (L0 / L)^3: under 4% from here on.
constexpr double least_growth = 3;
// A box that holds fewer wavelengths than this begins to shape the pattern.
constexpr double least_wavelengths = 4;
constexpr std::size_t least_frames = 4;
constexpr double least_time_ratio = 2;

/// The wavelength that grows fastest out of phi = 0.
double spinodal_wavelength(const Model& model) { return 2 * std::numbers::pi * std::numbers::sqrt2 * model.epsilon; }

/// A run may start from domains that have grown already. The long waves of a mixture that has not separated are none.
double first_wavelength(const Model& model, const Measurements& measured) {
    if (measured.times.empty()) return spinodal_wavelength(model);
    const double at_start =
        std::min(measured.over_seeds("length_moment", 0).mean, 2 * measured.over_seeds("length_energy", 0).mean);
    return std::fmax(spinodal_wavelength(model), at_start);
}

/// Tells at which frames a pattern can be expected to follow a power law.
struct Limits {
    const Measurements& measured;
    double shortest, longest;  // wavelengths

    Limits(const Case& setup, const Measurements& of)
        : measured(of),
          shortest(least_growth * first_wavelength(setup.model, of)),
          longest(std::ranges::min(setup.grid.size) / least_wavelengths) {}

    [[nodiscard]] double wavelength(std::size_t frame) const {
        return measured.over_seeds("length_moment", frame).mean;
    }

    /// A mixture that has not separated can have long waves too, so the interfaces must also have thinned out.
    [[nodiscard]] bool has_grown(std::size_t frame) const {
        return measured.times[frame] > 0 && wavelength(frame) >= shortest &&
               measured.over_seeds("length_energy", frame).mean >= shortest / 2;
    }

    [[nodiscard]] bool fits_the_box(std::size_t frame) const { return wavelength(frame) <= longest; }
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
    Growth growth{first, end - 1};
    if (!limits.has_grown(first)) growth.doubt = "it opens before the domains have tripled their first size";
    if (!limits.fits_the_box(end - 1)) {
        growth.doubt += growth.doubt.empty() ? "it" : ", and";
        growth.doubt += " closes after the box has begun to shape the pattern";
    }
    return growth;
}

Growth find_window(const Case& setup, const Measurements& measured) {
    if (measured.runs.empty()) return {.problem = "no member has finished"};
    const Limits limits(setup, measured);
    if (!setup.output.fit_window.empty()) return given_window(setup.output.fit_window, limits);
    if (limits.shortest >= limits.longest) {
        return {.problem = fmt::format(
                    "the box is too small for the domains to triple in it: its shortest side must be well above {:.3g}",
                    least_wavelengths * limits.shortest)};
    }

    const std::size_t frames = measured.times.size();
    std::size_t first = 0;
    while (first < frames && !limits.has_grown(first)) ++first;
    if (first == frames) return {.problem = "the domains have not yet tripled their first size; raise time.end"};
    std::size_t end = first;
    while (end < frames && limits.fits_the_box(end)) ++end;

    if (end - first >= least_frames && measured.times[end - 1] >= least_time_ratio * measured.times[first]) {
        return {first, end - 1};
    }
    return {.problem =
                fmt::format("the window must hold {} frames over a factor of {} in time; {}, or write more frames",
                            least_frames, least_time_ratio, end == frames ? "raise time.end" : "enlarge the box")};
}

PowerLaw fit_power_law(const Measurements& measured, const std::string& length, const Growth& window) {
    if (!window.usable()) return {};
    const auto logarithms = [&](const std::vector<double>& values) {
        std::vector<double> logs;
        for (std::size_t frame = window.first; frame <= window.last; ++frame) logs.push_back(std::log(values[frame]));
        return logs;
    };
    const std::vector<double> x = logarithms(measured.times);
    const double mean_x = MeanEstimate(x).mean;

    std::vector<double> slopes, intercepts;
    for (const Measurements::History& run : measured.runs) {
        const std::vector<double> y = logarithms(run.at(length));
        double covariance = 0, variance = 0;
        for (std::size_t i = 0; i < x.size(); ++i) {
            covariance += (x[i] - mean_x) * y[i];
            variance += (x[i] - mean_x) * (x[i] - mean_x);
        }
        slopes.push_back(covariance / variance);
        intercepts.push_back(MeanEstimate(y).mean - slopes.back() * mean_x);
    }
    return {MeanEstimate(slopes), std::exp(MeanEstimate(intercepts).mean)};
}

}  // namespace

Growth fit_growth(const Case& setup, const Measurements& measured) {
    Growth growth = find_window(setup, measured);
    for (const char* length : length_columns) growth.laws[length] = fit_power_law(measured, length, growth);
    if (growth.usable() && std::isnan(growth.laws[main_length].exponent.mean))
        growth.problem = "the domain size is not defined at every frame of the window";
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
                       doubt.empty() ? "" : "; distrust this window, for ", doubt);
}

std::string Growth::summary(const Measurements& measured) const {
    if (!usable()) return "no growth exponent: " + problem;
    return fmt::format("growth exponent {} for t = {}", exponent_text(main_length), window_text(measured));
}

}  // namespace chhs
