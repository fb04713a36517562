#include "output/raster.hpp"

#include <png.h>

#include <algorithm>
#include <stdexcept>

#include "output/atomic_file.hpp"

namespace chhs {
namespace {

using Bytes = std::vector<std::uint8_t>;

/// Owns what libpng allocates for an image.
struct PngImage : png_image {
    PngImage() : png_image{} { version = PNG_IMAGE_VERSION; }
    PngImage(const PngImage&) = delete;
    PngImage& operator=(const PngImage&) = delete;
    ~PngImage() { png_image_free(this); }
};

Raster scaled_down(const Raster& full, int longest_side) {
    const std::size_t longest = std::max({full.width, full.height, longest_side});
    const auto scaled = [&](std::size_t side) { return std::max<std::size_t>(1, side * longest_side / longest); };
    const std::size_t width = scaled(full.width), height = scaled(full.height), depth = full.palette.empty() ? 3 : 1;
    Raster small{static_cast<int>(width), static_cast<int>(height), {}, full.palette};
    for (std::size_t y = 0; y < height; ++y) {
        const std::size_t row = (2 * y + 1) * full.height / (2 * height);
        for (std::size_t x = 0; x < width; ++x) {
            const std::size_t column = (2 * x + 1) * full.width / (2 * width);
            std::copy_n(&full.pixels[(row * full.width + column) * depth], depth, std::back_inserter(small.pixels));
        }
    }
    return small;
}

std::string base64(std::string_view bytes) {
    constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string text;
    for (std::size_t first = 0; first < bytes.size(); first += 3) {
        const std::size_t count = std::min<std::size_t>(3, bytes.size() - first);
        std::uint32_t bits = 0;
        for (std::size_t i = 0; i < 3; ++i)
            bits = bits << 8 | (i < count ? static_cast<std::uint8_t>(bytes[first + i]) : 0);
        for (std::size_t i = 0; i < 4; ++i) text += i <= count ? digits[bits >> (18 - 6 * i) & 63] : '=';
    }
    return text;
}

}  // namespace

std::string encode_png(const Raster& raster) {
    PngImage image;
    image.width = raster.width;
    image.height = raster.height;
    image.format = raster.palette.empty() ? PNG_FORMAT_RGB : PNG_FORMAT_RGB_COLORMAP;
    image.colormap_entries = raster.palette.size() / 3;
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    std::string png(size, '\0');
    if (png_image_write_to_memory(&image, png.data(), &size, 0, raster.pixels.data(), 0, raster.palette.data()) == 0)
        throw std::runtime_error(std::string("cannot encode a picture: ") + image.message);
    png.resize(size);
    return png;
}

// A picture with a palette keeps it, which makes it a third of the size.
std::optional<Raster> decode_png(std::string_view png) {
    constexpr std::uint64_t most_pixels = 1 << 26;
    PngImage image;
    if (png_image_begin_read_from_memory(&image, png.data(), png.size()) == 0) return {};
    if (std::uint64_t{image.width} * image.height > most_pixels) return {};
    const bool has_palette = (image.format & PNG_FORMAT_FLAG_COLORMAP) != 0;
    image.format = has_palette ? PNG_FORMAT_RGB_COLORMAP : PNG_FORMAT_RGB;
    Bytes pixels(PNG_IMAGE_SIZE(image)), palette(has_palette ? 3 * 256 : 0);
    if (png_image_finish_read(&image, nullptr, pixels.data(), 0, palette.data()) == 0) return {};
    return Raster{static_cast<int>(image.width), static_cast<int>(image.height), std::move(pixels), std::move(palette)};
}

std::optional<Raster> read_png(const std::filesystem::path& file) { return decode_png(read_whole(file)); }

std::string data_uri(const std::optional<Raster>& raster, int longest_side) {
    return raster ? "data:image/png;base64," + base64(encode_png(scaled_down(*raster, longest_side))) : std::string();
}

}  // namespace chhs
