// The samples of a picture as they are stored, with no correction for gamma. A PNG can only be decoded from the top
// down, and a field starts at the bottom, so its pixels are held in memory.
#include <fmt/format.h>
#include <png.h>

#include <array>
#include <csetjmp>
#include <cstdio>

#include "chhs/errors.hpp"
#include "fields/formats.hpp"

namespace chhs {
namespace {

constexpr double max_pixels = 1 << 30;

class Decoder {
public:
    explicit Decoder(std::istream& bytes)
        : png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, fail, [](png_structp, png_const_charp) {})),
          info_(png_create_info_struct(png_)) {
        if (info_ == nullptr) throw std::bad_alloc();
        png_set_read_fn(png_, bytes.rdbuf(), read_bytes);
    }
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;
    ~Decoder() { png_destroy_read_struct(&png_, &info_, nullptr); }

    /// On an error libpng leaves `calls` by longjmp, so they must hold no object with a destructor.
    template <class Calls>
    void run(const Calls& calls) {
        if (setjmp(png_jmpbuf(png_)) != 0) throw InputError(fmt::format("is a damaged PNG: {}", reason_.data()));
        calls(png_, info_);
    }

private:
    static void fail(png_structp png, png_const_charp message) {
        auto& reason = static_cast<Decoder*>(png_get_error_ptr(png))->reason_;
        std::snprintf(reason.data(), reason.size(), "%s", message);
        png_longjmp(png, 1);
    }

    static void read_bytes(png_structp png, png_bytep bytes, std::size_t size) {
        const auto count = static_cast<std::streamsize>(size);
        auto* file = static_cast<std::streambuf*>(png_get_io_ptr(png));
        if (file->sgetn(reinterpret_cast<char*>(bytes), count) != count) png_error(png, "it is cut short");
    }

    std::array<char, 200> reason_{};
    png_structp png_;
    png_infop info_;
};

/// Grey or red, green and blue, and then perhaps alpha; of 8 or 16 bits each.
class Pixels {
public:
    explicit Pixels(std::istream& bytes) {
        Decoder decoder(bytes);
        decoder.run([&](png_structp png, png_infop info) {
            png_read_info(png, info);
            png_set_expand(png);
            png_set_interlace_handling(png);
            png_read_update_info(png, info);
            width_ = png_get_image_width(png, info);
            height_ = png_get_image_height(png, info);
            channels_ = png_get_channels(png, info);
            sample_bytes_ = png_get_bit_depth(png, info) / 8;
        });
        if (static_cast<double>(count()) > max_pixels) {
            throw InputError(fmt::format("has {} x {} pixels, more than 2^30: save it as .npy", width_, height_));
        }
        bytes_.resize(count() * channels_ * sample_bytes_);
        std::vector<png_bytep> rows(height_);
        for (std::int64_t y = 0; y < height_; ++y) {
            rows[height_ - 1 - y] = &bytes_[y * width_ * channels_ * sample_bytes_];
        }
        decoder.run([&](png_structp png, png_infop) { png_read_image(png, rows.data()); });
    }

    [[nodiscard]] Shape shape() const { return {height_, width_}; }
    [[nodiscard]] std::int64_t count() const { return width_ * height_; }

    [[nodiscard]] bool is_opaque(std::int64_t pixel) const {
        return channels_ % 2 == 1 || sample(pixel, channels_ - 1) == (1 << (8 * sample_bytes_)) - 1;
    }

    [[nodiscard]] bool is_grey(std::int64_t pixel) const {
        return channels_ < 3 || (sample(pixel, 0) == sample(pixel, 1) && sample(pixel, 0) == sample(pixel, 2));
    }

    void read(Layers rows, std::span<double> values) const {
        auto pixel = rows.first * width_;
        for (double& value : values) value = brightness(pixel++);
    }

private:
    [[nodiscard]] int sample(std::int64_t pixel, int channel) const {
        const png_byte* first = &bytes_[(pixel * channels_ + channel) * sample_bytes_];
        return sample_bytes_ == 1 ? first[0] : first[0] << 8 | first[1];
    }

    /// The luma of ITU-R BT.601.
    [[nodiscard]] double brightness(std::int64_t pixel) const {
        if (channels_ < 3) return sample(pixel, 0);
        return (299 * sample(pixel, 0) + 587 * sample(pixel, 1) + 114 * sample(pixel, 2)) / 1000.0;
    }

    std::int64_t width_ = 0, height_ = 0;
    int channels_ = 0, sample_bytes_ = 0;
    std::vector<png_byte> bytes_;  ///< the bottom row first
};

}  // namespace

StoredField open_png(std::istream& bytes) {
    const auto pixels = std::make_shared<const Pixels>(bytes);
    bool grey = true;
    for (std::int64_t pixel = 0; pixel < pixels->count(); ++pixel) {
        if (!pixels->is_opaque(pixel)) {
            throw InputError("has transparent pixels, which have no grey level: save it on a plain background");
        }
        grey = grey && pixels->is_grey(pixel);
    }
    StoredField stored{pixels->shape(), std::bind_front(&Pixels::read, pixels)};
    if (!grey) stored.remarks.emplace_back("colours are read as their brightness");
    return stored;
}

}  // namespace chhs
