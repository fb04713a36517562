// Means over independent samples, with their uncertainty.
#pragma once

#include <cmath>
#include <cstddef>
#include <span>

namespace chhs {

/// What cannot be told from so few samples is NaN: the error of one, and the mean of none.
struct MeanEstimate {
    explicit MeanEstimate(std::span<const double> values = {});

    void add(double value);

    /// The standard error of the mean.
    [[nodiscard]] double error() const;

    /// Half the width of the 95% confidence interval of the mean, by Student's t. It is what "±" stands for.
    [[nodiscard]] double margin() const;

    std::size_t samples = 0;
    double mean = NAN;

private:
    double sum_ = 0;
    double squares_ = 0;  // of the deviations from the mean
};

}  // namespace chhs
