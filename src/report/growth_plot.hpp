// The fit of a growth exponent, as plots show it.
#pragma once

#include "analysis/growth.hpp"
#include "report/plot.hpp"

namespace chhs {

inline constexpr const char* growth_plot_key =
    "Dashed lines are the fits over their windows, raised by a fifth to be seen.";

/// The power law of one of `length_columns` over its window, which must be usable. A power law is curved on a linear
/// axis.
inline Curve fitted_curve(const Measurements& measured, const Growth& growth, const std::string& length, int colour) {
    constexpr std::size_t most_points = 60;
    constexpr double raised_by = 1.2;
    const PowerLaw& law = growth.laws.at(length);
    Curve fit{.stroke = Stroke::dashes, .colour = colour};
    for (const std::size_t frame : spread_indices(growth.last - growth.first + 1, most_points)) {
        const double time = measured.times[growth.first + frame];
        fit.points.push_back({time, raised_by * law.prefactor * std::pow(time, law.exponent.mean)});
    }
    return fit;
}

}  // namespace chhs
