#include "output/picture.hpp"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

namespace chhs {
namespace {

constexpr int colours = 255;  // odd, so that phi = 0 has a colour of its own

using Stops = std::array<std::array<double, 3>, 5>;

constexpr Stops amount_stops{{{28, 26, 34}, {84, 72, 66}, {146, 124, 92}, {206, 184, 136}, {252, 246, 214}}};

/// Lightness falls evenly to both sides, so that neither phase stands out; red-green blindness keeps them apart.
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

Layers pictured_layers(const Grid& grid) {
    return dimensions(grid) == 2 ? Layers{0, grid.cells[1]} : Layers{grid.cells[2] / 2, 1};
}

Picture::Picture(const Grid& grid, std::int64_t most_pixels)
    : columns_(grid.cells[0]),
      rows_(grid.cells[1]),
      block_(divide_up(std::max(columns_, rows_), most_pixels)),
      width_(divide_up(columns_, block_)),
      height_(divide_up(rows_, block_)),
      sums_(width_) {}

void Picture::add_rows(std::span<const double> phi) {
    for (; !phi.empty(); phi = phi.subspan(columns_)) {
        for (std::int64_t x = 0; x < width_; ++x) {
            const auto cells = phi.subspan(x * block_, std::min(block_, columns_ - x * block_));
            sums_[x] += std::accumulate(cells.begin(), cells.end(), 0.0) / cells.size();
        }
        ++rows_added_;
        if (rows_added_ % block_ == 0 || rows_added_ == rows_) finish_pixel_row();
    }
}

void Picture::finish_pixel_row() {
    const std::int64_t rows_summed = (rows_added_ - 1) % block_ + 1;
    for (const double sum : sums_) pixels_.push_back(colour_of(sum / rows_summed));
    std::ranges::fill(sums_, 0.0);
}

std::string Picture::png(Shades shades) const {
    png_image image{};
    image.version = PNG_IMAGE_VERSION;
    image.width = width_;
    image.height = height_;
    image.format = PNG_FORMAT_RGB_COLORMAP;
    image.colormap_entries = colours;
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    std::string bytes(size, '\0');
    const auto bottom_up = static_cast<png_int_32>(-width_);
    if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels_.data(), bottom_up,
                                  palette(shades == Shades::phases ? phase_stops : amount_stops).data()) == 0) {
        throw std::runtime_error(std::string("cannot encode a picture: ") + image.message);
    }
    bytes.resize(size);
    return bytes;
}

}  // namespace chhs
