// Pictures as pixels: to and from a PNG, and into a page.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace chhs {

/// Rows from the top down. A pixel is red, green and blue or, if there is a palette, an index into it.
struct Raster {
    int width = 0, height = 0;
    std::vector<std::uint8_t> pixels{}, palette{};

    [[nodiscard]] const std::uint8_t* colour(int x, int y) const {
        const std::size_t pixel = static_cast<std::size_t>(y) * width + x;
        return palette.empty() ? &pixels[3 * pixel] : &palette[std::size_t{3} * pixels[pixel]];
    }
};

std::string encode_png(const Raster& raster);

/// Nothing if the bytes, or the file, are missing or are no PNG.
std::optional<Raster> decode_png(std::string_view png);
std::optional<Raster> read_png(const std::filesystem::path& file);

/// As a PNG in a data URI, scaled down until neither side exceeds `longest_side`. Empty if there is no raster.
std::string data_uri(const std::optional<Raster>& raster, int longest_side);

}  // namespace chhs
