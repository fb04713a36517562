// What one run, or several that differ only in their seed, measured at their frames.
#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "analysis/mean_estimate.hpp"

namespace chhs {

/// The columns of lengths.csv and of series.csv that are averaged over seeds.
inline constexpr std::array length_columns{"length_moment", "length_correlation", "length_energy"};
inline constexpr std::array drop_columns{"drops_plus", "drops_minus"};
inline constexpr std::array series_columns{"surface_energy", "energy", "rms_velocity"};

/// Those of series.csv that tell whether a mixture has separated.
inline constexpr std::array composition_columns{"mass", "phi_min", "phi_max"};

struct Measurements {
    using History = std::map<std::string, std::vector<double>>;  ///< by column, one value for each of `times`

    std::vector<double> times;
    std::vector<History> runs;

    [[nodiscard]] MeanEstimate over_seeds(const std::string& column, std::size_t frame) const {
        MeanEstimate estimate;
        for (const History& run : runs) estimate.add(run.at(column)[frame]);
        return estimate;
    }
};

}  // namespace chhs
