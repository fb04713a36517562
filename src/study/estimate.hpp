// Means over independent samples, with their uncertainty.
#pragma once

#include <cstddef>
#include <span>

namespace chhs {

/// What cannot be told from so few samples is NaN: the error of one, and the mean of none.
struct MeanEstimate {
    explicit MeanEstimate(std::span<const double> values = {});

    /// Half the width of the 95% confidence interval of the mean, by Student's t.
    [[nodiscard]] double margin() const;

    std::size_t samples;
    double mean;
    double error;  ///< the standard error of the mean
};

}  // namespace chhs
