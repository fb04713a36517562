#include "report/embedded_picture.hpp"

#include <png.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace chhs {
namespace {

using Bytes = std::vector<unsigned char>;

struct Raster {
    png_uint_32 width = 0, height = 0;
    png_uint_32 format = 0, colours = 0;
    Bytes pixels{}, palette{};
};

/// Owns what libpng allocates for an image.
struct PngImage : png_image {
    PngImage() : png_image{} { version = PNG_IMAGE_VERSION; }
    PngImage(const PngImage&) = delete;
    PngImage& operator=(const PngImage&) = delete;
    ~PngImage() { png_image_free(this); }
};

/// A picture with a palette keeps it, which makes it a third of the size.
std::optional<Raster> decode(const std::filesystem::path& file) {
    constexpr std::uint64_t most_pixels = 1 << 26;
    PngImage image;
    if (png_image_begin_read_from_file(&image, file.c_str()) == 0) return {};
    if (std::uint64_t{image.width} * image.height > most_pixels) return {};
    image.format = PNG_FORMAT_RGB | (image.format & PNG_FORMAT_FLAG_COLORMAP);
    Bytes pixels(PNG_IMAGE_SIZE(image)), palette(PNG_IMAGE_COLORMAP_SIZE(image));
    if (png_image_finish_read(&image, nullptr, pixels.data(), 0, palette.data()) == 0) return {};
    return Raster{image.width, image.height, image.format, image.colormap_entries, std::move(pixels), palette};
}

Raster scaled_down(Raster full, unsigned longest_side) {
    const std::size_t longest = std::max(full.width, full.height);
    if (longest <= longest_side) return full;
    const auto scaled = [&](std::size_t side) { return std::max<png_uint_32>(1, side * longest_side / longest); };
    Raster small{scaled(full.width), scaled(full.height), full.format, full.colours, {}, full.palette};
    const std::size_t depth = PNG_IMAGE_PIXEL_SIZE(full.format);
    for (std::size_t y = 0; y < small.height; ++y) {
        const std::size_t row = (2 * y + 1) * full.height / (2 * small.height);
        for (std::size_t x = 0; x < small.width; ++x) {
            const std::size_t column = (2 * x + 1) * full.width / (2 * small.width);
            std::copy_n(&full.pixels[(row * full.width + column) * depth], depth, std::back_inserter(small.pixels));
        }
    }
    return small;
}

Bytes encode(const Raster& raster) {
    PngImage image;
    image.width = raster.width;
    image.height = raster.height;
    image.format = raster.format;
    image.colormap_entries = raster.colours;
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    Bytes png(size);
    const int written =
        png_image_write_to_memory(&image, png.data(), &size, 0, raster.pixels.data(), 0, raster.palette.data());
    png.resize(written != 0 ? size : 0);
    return png;
}

std::string base64(std::span<const unsigned char> bytes) {
    constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string text;
    for (std::size_t first = 0; first < bytes.size(); first += 3) {
        const std::size_t count = std::min<std::size_t>(3, bytes.size() - first);
        std::uint32_t bits = 0;
        for (std::size_t i = 0; i < 3; ++i) bits = bits << 8 | (i < count ? bytes[first + i] : 0);
        for (std::size_t i = 0; i < 4; ++i) text += i <= count ? digits[bits >> (18 - 6 * i) & 63] : '=';
    }
    return text;
}

}  // namespace

std::string embedded_picture(const std::filesystem::path& file, unsigned longest_side) {
    auto raster = decode(file);
    if (!raster) return {};
    const Bytes png = encode(scaled_down(std::move(*raster), longest_side));
    return png.empty() ? std::string() : "data:image/png;base64," + base64(png);
}

}  // namespace chhs
