#include "analysis/mean_estimate.hpp"

#include <cmath>
#include <limits>
#include <numbers>

namespace chhs {
namespace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

/// The probability that |t| < sqrt(freedom) tan(angle). In terms of the angle, Student's density is proportional to
/// cos^(freedom - 1), whose normalised integral follows from that of the power two below.
double probability_within(double angle, std::size_t freedom) {
    const bool odd = freedom % 2 == 1;
    const double sine = std::sin(angle), cosine = std::cos(angle);
    double probability = odd ? 2 * angle / std::numbers::pi : sine;
    double term = sine * cosine * (odd ? 2 / std::numbers::pi : cosine / 2);
    for (std::size_t n = odd ? 1 : 2; n < freedom; n += 2) {
        probability += term;
        term *= cosine * cosine * static_cast<double>(n + 1) / static_cast<double>(n + 2);
    }
    return probability;
}

double student_95(std::size_t freedom) {
    double low = 0, high = std::numbers::pi / 2;
    while (high - low > 1e-13) {
        const double middle = (low + high) / 2;
        (probability_within(middle, freedom) < 0.95 ? low : high) = middle;
    }
    return std::sqrt(static_cast<double>(freedom)) * std::tan(low);
}

}  // namespace

MeanEstimate::MeanEstimate(std::span<const double> values) {
    for (const double value : values) add(value);
}

void MeanEstimate::add(double value) {
    const double before = samples == 0 ? value : mean;
    sum_ += value;
    mean = sum_ / static_cast<double>(++samples);
    squares_ += (value - before) * (value - mean);  // Welford's update
}

double MeanEstimate::error() const {
    const auto count = static_cast<double>(samples);
    return samples > 1 ? std::sqrt(std::abs(squares_) / (count * (count - 1))) : unknown;
}

double MeanEstimate::margin() const { return samples > 1 ? student_95(samples - 1) * error() : unknown; }

}  // namespace chhs
