// A .npy file is a magic string, a version, the length of a header, the header as a Python dict, and the values.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>

#include "case/field_file.hpp"
#include "case/text.hpp"
#include "chhs/errors.hpp"

namespace chhs {
namespace {

constexpr std::int64_t max_header_bytes = 1 << 16;

[[noreturn]] void refuse_header() { throw InputError("its .npy header is damaged"); }

void read_bytes(std::istream& file, std::string& bytes, std::int64_t count) {
    bytes.resize(count);
    if (!file.read(bytes.data(), count)) throw InputError("the file is cut short");
}

std::uint64_t to_unsigned(std::string_view bytes, bool big_endian) {
    std::uint64_t number = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        number = number << 8 | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
    }
    return number;
}

std::string read_header(std::istream& file) {
    std::string bytes;
    read_bytes(file, bytes, 8);
    const int version = static_cast<unsigned char>(bytes[6]);
    if (version < 1 || version > 3)
        throw InputError(fmt::format("is of .npy version {}, and only 1 to 3 are known", version));
    read_bytes(file, bytes, version == 1 ? 2 : 4);
    const auto length = static_cast<std::int64_t>(to_unsigned(bytes, false));
    if (length > max_header_bytes) refuse_header();
    read_bytes(file, bytes, length);
    std::erase(bytes, ' ');
    std::ranges::replace(bytes, '"', '\'');
    return bytes;
}

/// What follows the key, up to one of the characters of `stop`.
std::string_view entry(std::string_view header, std::string_view key, std::string_view stop) {
    const auto at = header.find(key);
    if (at == std::string_view::npos) refuse_header();
    header.remove_prefix(at + key.size());
    return header.substr(0, header.find_first_of(stop));
}

Shape parse_shape(std::string_view text) {
    Shape shape;
    while (!text.empty()) {
        const auto comma = std::min(text.find(','), text.size());
        const auto digits = trim(text.substr(0, comma), "L");  // Python 2 wrote 256L
        const auto [stop, error] = std::from_chars(digits.begin(), digits.end(), shape.emplace_back());
        if (error != std::errc{} || stop != digits.end()) refuse_header();
        text.remove_prefix(std::min(comma + 1, text.size()));
    }
    return shape;
}

class NpyField {
public:
    NpyField(std::shared_ptr<std::istream> file, const Grid& grid) : file_(std::move(file)), grid_(grid) {
        const auto header = read_header(*file_);
        const auto type = trim(entry(header, "'descr':", ",}"), "'");
        if (type != "<f8" && type != "<f4" && type != ">f8" && type != ">f4") {
            throw InputError(fmt::format(
                "holds values of type {}, and must be float32 or float64: save array.astype(float)", shorten(type)));
        }
        big_endian_ = type[0] == '>';
        width_ = type[2] - '0';
        const auto order = entry(header, "'fortran_order':", ",}");
        if (order != "True" && order != "False") refuse_header();
        fortran_order_ = order == "True";
        require_shape(parse_shape(entry(header, "'shape':(", ")")), shape_of(grid), grid);

        data_start_ = file_->tellg();
        const auto held = (file_->seekg(0, std::ios::end).tellg() - data_start_) / width_;
        if (held < cell_count(grid))
            throw InputError(fmt::format("is cut short: it holds {} of its {} values", held, cell_count(grid)));
    }

    void read(Layers layers, std::span<double> values) {
        const auto layer_size = cells_per_layer(grid_);
        if (!fortran_order_) return read_run(layers.first * layer_size, layers.count * layer_size, values.data(), 1);
        for (auto layer = layers.first; layer < layers.end(); ++layer) {
            if (layer < block_.first || layer >= block_.end()) read_block(layer);
            std::copy_n(&block_values_[(layer - block_.first) * layer_size], layer_size,
                        &values[(layer - layers.first) * layer_size]);
        }
    }

private:
    /// Consecutive values of the file go to every `stride`-th element of `target`.
    void read_run(std::int64_t first, std::int64_t count, double* target, std::int64_t stride) {
        file_->seekg(data_start_ + first * width_);
        read_bytes(*file_, bytes_, count * width_);
        for (std::int64_t i = 0; i < count; ++i) {
            const auto bits = to_unsigned(std::string_view(bytes_).substr(i * width_, width_), big_endian_);
            target[i * stride] =
                width_ == 8 ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
        }
    }

    /// In Fortran order a layer is spread over the whole file, so one pass fetches a sixteenth of all the layers.
    void read_block(std::int64_t first) {
        const auto layers = grid_.cells.back();
        const auto layer_size = cells_per_layer(grid_);
        const auto columns = grid_.cells[0];
        const auto rows = layer_size / columns;
        block_ = {first, std::min(layers / 16 + 1, layers - first)};
        block_values_.resize(block_.count * layer_size);
        for (std::int64_t line = 0; line < layer_size; ++line) {
            read_run(line * layers + first, block_.count, &block_values_[line % rows * columns + line / rows],
                     layer_size);
        }
    }

    std::shared_ptr<std::istream> file_;
    Grid grid_;
    bool big_endian_ = false;
    bool fortran_order_ = false;
    int width_ = 0;
    std::streampos data_start_;
    std::string bytes_;
    Layers block_;
    std::vector<double> block_values_;
};

}  // namespace

LayerSource open_npy(const std::shared_ptr<std::istream>& bytes, const Grid& grid) {
    return std::bind_front(&NpyField::read, std::make_shared<NpyField>(bytes, grid));
}

}  // namespace chhs
