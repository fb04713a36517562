// A .npy file is a magic string, a version, the length of a header, the header as a Python dict, and the values.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include "chhs/errors.hpp"
#include "fields/formats.hpp"
#include "fields/read_ahead.hpp"
#include "text/text.hpp"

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

/// IEEE 754 binary16.
double from_half(std::uint64_t bits) {
    const int exponent = static_cast<int>(bits >> 10 & 31);
    const auto fraction = static_cast<double>(bits & 1023);
    double size = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
    if (exponent == 31) size = fraction == 0 ? HUGE_VAL : NAN;
    return bits >> 15 == 0 ? size : -size;
}

/// Such as "<f8": the byte order, the kind (float, integer, unsigned or boolean) and the width.
struct Type {
    bool big_endian = false;
    char kind = 0;
    int width = 0;

    explicit Type(std::string_view name) {
        constexpr std::array known{"f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "b1"};
        if (name.find_first_of("<>|") != 0 || std::ranges::count(known, name.substr(1)) == 0) {
            throw NoField(
                fmt::format("holds values of type {}, and must hold real numbers or booleans: save array.astype(float)",
                            shorten(name)));
        }
        big_endian = name[0] == '>';
        kind = name[1];
        width = name[2] - '0';
    }

    [[nodiscard]] double value_of(std::string_view bytes) const {
        const auto bits = to_unsigned(bytes, big_endian);
        if (const int spare = 64 - 8 * width; kind == 'i') {
            return static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare);
        }
        if (kind != 'f') return static_cast<double>(bits);
        if (width == 2) return from_half(bits);
        return width == 8 ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    }
};

struct NpyField {
    std::shared_ptr<std::istream> file;
    std::streampos data_start;
    Type type;
    Shape shape;
    std::string bytes{};

    void read_run(std::int64_t first, std::span<double> values) {
        file->seekg(data_start + first * type.width);
        read_bytes(*file, bytes, std::ssize(values) * type.width);
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = type.value_of(std::string_view(bytes).substr(i * type.width, type.width));
        }
    }

    void read_rows(Layers layers, std::span<double> values) {
        read_run(layers.first * values_per_layer(shape), values);
    }

    /// In Fortran order a layer is spread over the whole file.
    void read_columns(Layers layers, std::span<double> values) {
        std::vector<double> by_columns(values.size());
        for (std::int64_t line = 0; line < values_per_layer(shape); ++line) {
            read_run(line * shape[0] + layers.first,
                     std::span(by_columns).subspan(line * layers.count(), layers.count()));
        }
        from_fortran_order(by_columns, shape, values);
    }
};

}  // namespace

StoredField open_npy(const std::shared_ptr<std::istream>& bytes) {
    const auto header = read_header(*bytes);
    const Type type(trim(entry(header, "'descr':", ",}"), "'"));
    const auto order = entry(header, "'fortran_order':", ",}");
    if (order != "True" && order != "False") refuse_header();
    const Shape shape = parse_shape(entry(header, "'shape':(", ")"));
    require_field_shape(shape);

    const auto field = std::make_shared<NpyField>(NpyField{bytes, bytes->tellg(), type, shape});
    const auto held = (bytes->seekg(0, std::ios::end).tellg() - field->data_start) / type.width;
    if (const auto count = shape[0] * values_per_layer(shape); held < count) {
        throw InputError(fmt::format("is cut short: it holds {} of its {} values", held, count));
    }
    if (order == "False") return {shape, std::bind_front(&NpyField::read_rows, field)};
    return {shape, in_blocks(std::bind_front(&NpyField::read_columns, field), shape, shape[0] / 16 + 1)};
}

}  // namespace chhs
