// The exponent of L ~ t^alpha. docs/studies.md gives the reasons for the window of the fit.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "analysis/measurements.hpp"
#include "chhs/case.hpp"

namespace chhs {

/// The length whose exponent is quoted first. It sums over all interfaces, so it scatters least between seeds.
inline constexpr const char* main_length = "length_energy";

/// L = prefactor t^exponent.
struct PowerLaw {
    MeanEstimate exponent{};
    double prefactor = 0;
};

struct Growth {
    std::size_t first = 0, last = 0;         ///< the frames of the window
    std::string problem{};                   ///< if not empty, why there is no window
    std::map<std::string, PowerLaw> laws{};  ///< for each of `length_columns`; without a window, exponents are NaN
    std::vector<std::string> doubts{};       ///< what speaks against the window
    bool wanted = true;       ///< false if the run is no quench and sets no window: then nothing mentions an exponent
    double first_size = NAN;  ///< the wavelength at which the mixture separated
    MeanEstimate drift{};     ///< the slope of the main length in the second half of the window, less that in the first

    [[nodiscard]] bool usable() const { return problem.empty(); }

    /// The exponent with its 95% confidence interval, and the times of the window or the problem, for people to read.
    [[nodiscard]] std::string exponent_text(const std::string& length) const;
    [[nodiscard]] std::string window_text(const Measurements& measured) const;

    /// A line for the console: the exponent of the main length, or why there is none. Empty if none is wanted.
    [[nodiscard]] std::string summary(const Measurements& measured) const;
};

/// Fits log L against log t by least squares: in output.fit_window, or else where the mean pattern has outgrown its
/// origin and is still small beside the box. The frames of one run are strongly correlated, so each seed is fitted
/// alone, and the uncertainty comes from the scatter between seeds.
Growth fit_growth(const Case& setup, const Measurements& measured);

}  // namespace chhs
