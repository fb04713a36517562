#include "analysis/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "grid/geometry.hpp"

namespace chhs {
namespace {

using std::numbers::pi;

/// The wavenumber of the mode that alternates from cell to cell along every axis.
double highest_wavenumber(const Grid& grid) {
    double highest = 0;
    for (int axis = 0; axis < dimensions(grid); ++axis) highest = std::hypot(highest, pi / spacing(grid, axis));
    return highest;
}

/// The lowest wavenumber of the box. Very flat cells would make countless empty shells of that width, so there are
/// never more than eight shells for each cell of the longest extent.
double shell_width(const Grid& grid) {
    double lowest = std::numeric_limits<double>::infinity();
    for (int axis = 0; axis < dimensions(grid); ++axis) {
        lowest = std::min(lowest, (grid.boundary[axis] == Boundary::periodic ? 2 * pi : pi) / grid.size[axis]);
    }
    return std::max(lowest, highest_wavenumber(grid) / (8.0 * static_cast<double>(std::ranges::max(grid.cells))));
}

}  // namespace

void ShellSpectrum::Band::operator+=(const Band& other) {
    modes += other.modes;
    power += other.power;
    power_times_wavenumber += other.power_times_wavenumber;
}

ShellSpectrum::ShellSpectrum(const Grid& grid)
    : grid_(grid),
      width_(shell_width(grid)),
      bands_(bands_per_shell * (static_cast<std::size_t>(highest_wavenumber(grid) / width_) + 2)) {}

void ShellSpectrum::add(std::span<const double> wavenumber, std::span<const double> power) {
    // A mode on the border of two shells goes to the outer one, however its wavenumber was rounded.
    constexpr double half_shell = bands_per_shell * (0.5 + 1e-9);
    const double per_band = bands_per_shell / width_;
    for (std::size_t mode = 0; mode < power.size(); ++mode) {
        const auto band = static_cast<std::size_t>(wavenumber[mode] * per_band + half_shell);
        bands_[std::clamp(band, bands_per_shell, bands_.size() - 1)] +=
            {1, power[mode], power[mode] * wavenumber[mode]};
    }
}

void ShellSpectrum::merge(Communicator& ranks) {
    const std::size_t count = bands_.size();
    std::vector<Band> all(count * ranks.size());
    std::ranges::copy(bands_, &all[count * ranks.rank()]);
    ranks.all_gather(std::as_writable_bytes(std::span(all)),
                     std::vector<std::size_t>(ranks.size(), count * sizeof(Band)));
    bands_.assign(count, {});
    for (std::size_t i = 0; i < all.size(); ++i) bands_[i % count] += all[i];
}

ShellSpectrum::Shells ShellSpectrum::shells() const {
    Shells shells;
    for (std::size_t j = 0; j < bands_.size() / bands_per_shell; ++j) {
        Band sum;
        for (const Band& band : std::span(bands_).subspan(j * bands_per_shell, bands_per_shell)) sum += band;
        if (sum.modes == 0) continue;
        shells.wavenumber.push_back(static_cast<double>(j) * width_);
        shells.structure_factor.push_back(box_volume(grid_) * sum.power / sum.modes);
    }
    return shells;
}

double ShellSpectrum::moment_length() const {
    const auto [k, s] = shells();
    return 2 * pi * std::accumulate(s.begin(), s.end(), 0.0) / std::inner_product(k.begin(), k.end(), s.begin(), 0.0);
}

// C(r) = sum of power * J0(k r) in 2D and of power * sin(k r) / (k r) in 3D: the mean of cos(k . r) over directions.
// Each band stands at the centroid of its power, which is exact for a single wave.
double ShellSpectrum::correlation(double distance) const {
    double sum = 0;
    for (const Band& band : bands_) {
        if (band.power <= 0) continue;
        const double phase = distance * (band.power_times_wavenumber / band.power);
        if (phase > 0) sum += band.power * (dimensions(grid_) == 2 ? ::j0(phase) : std::sin(phase) / phase);
    }
    return sum;
}

double ShellSpectrum::correlation_length() const {
    constexpr double stride = 1.25;  // the second zero of a wave's correlation is at least twice as far as the first
    const double diagonal =
        std::sqrt(std::inner_product(grid_.size.begin(), grid_.size.end(), grid_.size.begin(), 0.0));

    double inside = 2 / highest_wavenumber(grid_);  // no mode's correlation is negative this close
    while (correlation(inside * stride) > 0) {
        inside *= stride;
        if (inside > diagonal) return std::numeric_limits<double>::quiet_NaN();
    }
    double outside = inside * stride;
    while (outside - inside > 1e-5 * inside) {
        const double middle = (inside + outside) / 2;
        (correlation(middle) > 0 ? inside : outside) = middle;
    }
    const double above = correlation(inside), below = correlation(outside);
    return std::lerp(inside, outside, above / (above - below));
}

}  // namespace chhs
