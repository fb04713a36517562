#include "analysis/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "solver/geometry.hpp"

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

ShellSpectrum::ShellSpectrum(const Grid& grid)
    : grid_(grid),
      width_(shell_width(grid)),
      shells_(static_cast<std::size_t>(highest_wavenumber(grid) / width_) + 2) {}

void ShellSpectrum::add(std::span<const double> wavenumber, std::span<const double> power) {
    // A mode on the border of two shells goes to the outer one, however its wavenumber was rounded.
    constexpr double to_nearest = 0.5 + 1e-9;
    const double per_width = 1 / width_;
    for (std::size_t mode = 0; mode < power.size(); ++mode) {
        const auto nearest = static_cast<std::size_t>(wavenumber[mode] * per_width + to_nearest);
        Shell& shell = shells_[std::clamp<std::size_t>(nearest, 1, shells_.size() - 1)];
        shell.modes += 1;
        shell.power += power[mode];
        shell.power_times_wavenumber += power[mode] * wavenumber[mode];
    }
}

void ShellSpectrum::merge(Communicator& ranks) {
    const std::size_t count = shells_.size();
    std::vector<Shell> all(count * ranks.size());
    std::ranges::copy(shells_, &all[count * ranks.rank()]);
    ranks.all_gather(std::as_writable_bytes(std::span(all)),
                     std::vector<std::size_t>(ranks.size(), count * sizeof(Shell)));
    shells_.assign(count, {});
    for (std::size_t i = 0; i < all.size(); ++i) {
        Shell& sum = shells_[i % count];
        sum.modes += all[i].modes;
        sum.power += all[i].power;
        sum.power_times_wavenumber += all[i].power_times_wavenumber;
    }
}

std::vector<double> ShellSpectrum::wavenumbers() const {
    std::vector<double> centres;
    for (std::size_t j = 0; j < shells_.size(); ++j) {
        if (shells_[j].modes > 0) centres.push_back(static_cast<double>(j) * width_);
    }
    return centres;
}

std::vector<double> ShellSpectrum::structure_factor() const {
    const double volume = box_volume(grid_);
    std::vector<double> means;
    for (const Shell& shell : shells_) {
        if (shell.modes > 0) means.push_back(volume * shell.power / shell.modes);
    }
    return means;
}

double ShellSpectrum::moment_length() const {
    const std::vector<double> k = wavenumbers(), s = structure_factor();
    return 2 * pi * std::accumulate(s.begin(), s.end(), 0.0) / std::inner_product(k.begin(), k.end(), s.begin(), 0.0);
}

// C(r) = sum of power * J0(k r) in 2D and of power * sin(k r) / (k r) in 3D: the mean of cos(k . r) over directions.
// Each shell stands at the centroid of its power, which is exact for a single wave.
double ShellSpectrum::correlation(double distance) const {
    double sum = 0;
    for (const Shell& shell : shells_) {
        if (shell.power <= 0) continue;
        const double phase = distance * (shell.power_times_wavenumber / shell.power);
        if (phase > 0) sum += shell.power * (dimensions(grid_) == 2 ? ::j0(phase) : std::sin(phase) / phase);
    }
    return sum;
}

double ShellSpectrum::correlation_length() const {
    constexpr double stride = 1.05;
    const double diagonal =
        std::sqrt(std::inner_product(grid_.size.begin(), grid_.size.end(), grid_.size.begin(), 0.0));

    double inside = 2 / highest_wavenumber(grid_);  // no mode's correlation is negative this close
    while (correlation(inside * stride) > 0) {
        inside *= stride;
        if (inside > diagonal) return std::numeric_limits<double>::quiet_NaN();
    }
    double outside = inside * stride;
    while (outside - inside > 1e-10 * inside) {
        const double middle = (inside + outside) / 2;
        (correlation(middle) > 0 ? inside : outside) = middle;
    }
    return (inside + outside) / 2;
}

}  // namespace chhs
