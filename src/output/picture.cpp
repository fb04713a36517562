#include "output/picture.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace chhs {
namespace {

constexpr int colours = 255;  // odd, so that phi = 0 has a colour of its own

using Stops = std::array<std::array<double, 3>, 5>;

constexpr Stops amount_stops{{{28, 26, 34}, {84, 72, 66}, {146, 124, 92}, {206, 184, 136}, {252, 246, 214}}};

/// Lightness falls evenly to both sides, so that neither phase stands out. The hues suit red-green colour blindness.
constexpr Stops phase_stops{{{33, 84, 160}, {132, 168, 212}, {246, 244, 240}, {222, 142, 118}, {166, 36, 44}}};

std::vector<std::uint8_t> palette(const Stops& colour_stops) {
    std::vector<std::uint8_t> rgb;
    for (int colour = 0; colour < colours; ++colour) {
        const double position = colour * (colour_stops.size() - 1.0) / (colours - 1);
        const auto below = std::min(static_cast<std::size_t>(position), colour_stops.size() - 2);
        for (int channel = 0; channel < 3; ++channel) {
            const double mixed =
                std::lerp(colour_stops[below][channel], colour_stops[below + 1][channel], position - below);
            rgb.push_back(std::lround(mixed));
        }
    }
    return rgb;
}

std::uint8_t colour_of(double phi) { return std::lround((std::clamp(phi, -1.0, 1.0) + 1) / 2 * (colours - 1)); }

std::int64_t divide_up(std::int64_t count, std::int64_t divisor) { return (count + divisor - 1) / divisor; }

}  // namespace

Picture::Axis::Axis(const Grid& grid, int axis, std::int64_t most_pixels) : cells(grid.cells[axis]) {
    constexpr double round_off = 1e-9;
    const auto round_up = [](double count) { return std::max(1.0, std::ceil(count * (1 - round_off))); };
    const double narrowest = std::min(spacing(grid, 0), spacing(grid, 1));
    const double longest = std::max(grid.size[0], grid.size[1]);
    const double pixel = narrowest * round_up(longest / narrowest / static_cast<double>(most_pixels));
    group_size = static_cast<std::int64_t>(
        std::clamp(pixel / spacing(grid, axis) * (1 + round_off), 1.0, static_cast<double>(cells)));
    groups = divide_up(cells, group_size);
    pixels = static_cast<std::int64_t>(round_up(grid.size[axis] / pixel));
}

Picture::Picture(const Grid& grid, std::int64_t most_pixels)
    : axes_{Axis(grid, 0, most_pixels), Axis(grid, 1, most_pixels)}, sums_(axes_[0].groups) {}

void Picture::add_rows(std::span<const double> phi) {
    const auto& [x, y] = axes_;
    for (; !phi.empty(); phi = phi.subspan(x.cells)) {
        for (std::int64_t group = 0; group < x.groups; ++group) {
            const std::int64_t first = group * x.group_size;
            const auto cells = phi.subspan(first, std::min(x.group_size, x.cells - first));
            sums_[group] += std::accumulate(cells.begin(), cells.end(), 0.0) / cells.size();
        }
        ++rows_added_;
        if (rows_added_ % y.group_size == 0 || rows_added_ == y.cells) finish_row_of_groups();
    }
}

void Picture::finish_row_of_groups() {
    const auto& [x, y] = axes_;
    const std::int64_t group = (rows_added_ - 1) / y.group_size, rows_summed = (rows_added_ - 1) % y.group_size + 1;
    for (std::int64_t row = std::ssize(pixels_) / x.pixels; row < y.pixels && y.group_at(row) == group; ++row) {
        for (std::int64_t column = 0; column < x.pixels; ++column)
            pixels_.push_back(colour_of(sums_[x.group_at(column)] / rows_summed));
    }
    std::ranges::fill(sums_, 0.0);
}

Raster Picture::raster(Shades shades) const {
    const auto width = static_cast<int>(axes_[0].pixels), height = static_cast<int>(axes_[1].pixels);
    Raster raster{width, height, {}, palette(shades == Shades::phases ? phase_stops : amount_stops)};
    raster.pixels.reserve(pixels_.size());
    for (auto row_end = pixels_.end(); row_end != pixels_.begin(); row_end -= width)
        raster.pixels.insert(raster.pixels.end(), row_end - width, row_end);
    return raster;
}

Raster colour_bar(Shades shades) {
    std::vector<double> values(colours);
    for (int colour = 0; colour < colours; ++colour) values[colour] = 2.0 * colour / (colours - 1) - 1;
    Picture picture({.cells = {colours, 1}, .size = {colours, 1}, .boundary = {}});
    picture.add_rows(values);
    return picture.raster(shades);
}

}  // namespace chhs
