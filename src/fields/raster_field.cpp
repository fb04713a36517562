// The ASCII grids of ESRI and GRASS: lines of a word and its value, and then the cells, from the northern row down.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "chhs/errors.hpp"
#include "fields/formats.hpp"
#include "fields/orientation.hpp"
#include "fields/table_rows.hpp"

namespace chhs {
namespace {

constexpr std::int64_t max_header_lines = 30;

struct RasterHeader {
    std::map<std::string, std::string> values;  ///< by their words, in lower case
    std::int64_t lines = 0;

    explicit RasterHeader(TableLines text) {
        for (; lines < max_header_lines && text.next(); ++lines) {
            const std::string_view first = text.entries().front();
            if (parse_entry(first) || first == "*" || is_missing_value(first) || first == (*this)["null:"]) break;
            const auto colon = first.find(':');  // GRASS needs no space after it
            const auto word = colon == std::string_view::npos ? first : first.substr(0, colon + 1);
            values[lowercase(word)] = text.entries().size() > 1 ? text.entries()[1] : first.substr(word.size());
        }
    }

    [[nodiscard]] bool has(const char* word) const { return values.contains(word); }

    std::string operator[](const char* word) const { return has(word) ? values.at(word) : ""; }

    [[nodiscard]] double number(const char* word) const {
        const auto value = parse_entry((*this)[word]);
        if (!value) throw InputError(fmt::format("its header has no number for {}", word));
        return *value;
    }

    [[nodiscard]] std::int64_t extent(const char* word) const {
        const double value = number(word);
        if (!(value >= 1 && value <= 1 << 30) || value != std::floor(value)) {
            throw InputError(fmt::format("its header gives {} {}, which is no number of cells", word, value));
        }
        return static_cast<std::int64_t>(value);
    }
};

/// The value of a cell. A GIS stores single precision, and may print the no-data value with other digits in the header.
struct RasterCell {
    std::string no_data;
    double no_data_value, multiplier;

    std::optional<double> operator()(std::string_view cell) const {
        if (cell == no_data) return NAN;
        const auto value = parse_entry(cell);
        if (!value) return value;
        const double round_off = 8 * std::numeric_limits<float>::epsilon() * std::abs(no_data_value);
        const bool missing = *value == no_data_value || std::abs(*value - no_data_value) < round_off;
        return missing ? NAN : *value * multiplier;
    }
};

void require_cells(TableRows rows, const Shape& shape, const RasterCell& value_of) {
    std::int64_t count = 0;
    for (; rows.next(); count += std::ssize(rows.cells())) {
        for (std::size_t cell = 0; cell < rows.cells().size(); ++cell) {
            if (!value_of(rows.cells()[cell])) rows.refuse(cell);
        }
    }
    if (count == shape[0] * shape[1]) return;
    throw InputError(fmt::format("holds {} values, but its header gives {} rows of {}", count, shape[0], shape[1]));
}

}  // namespace

std::optional<StoredField> open_raster(const std::shared_ptr<std::istream>& bytes, const std::string& name) {
    const RasterHeader header(TableLines(*bytes, name));
    const bool is_grass = header.has("rows:") && header.has("cols:") && header.has("north:");
    const bool is_placed = header.has("cellsize") || header.has("xllcorner") || header.has("xllcenter");
    if (!is_grass && !(header.has("ncols") && is_placed)) return std::nullopt;

    const Shape shape{header.extent(is_grass ? "rows:" : "nrows"), header.extent(is_grass ? "cols:" : "ncols")};
    require_field_shape(shape);
    const char* no_data_word = is_grass ? "null:" : "nodata_value";
    const std::string no_data = header.has(no_data_word) ? header[no_data_word] : is_grass ? "*" : "-9999";
    const RasterCell value_of{no_data, parse_entry(no_data).value_or(NAN),
                              header.has("multiplier:") ? header.number("multiplier:") : 1};
    const TableBody body{header.lines};
    require_cells(TableRows(*bytes, name, body), shape, value_of);

    StoredField stored{
        .shape = shape,
        .source = table_source(bytes, name, body, shape, value_of),
        .remarks = {fmt::format("it is {} grid, with its first row at the top", is_grass ? "a GRASS" : "an ESRI")},
        .missing_mark = fmt::format("{} {}", is_grass ? "null:" : "NODATA_value", shorten(no_data)),
        .interpreted = true};
    return rearranged(std::move(stored), {0, 1}, {true, false});
}

}  // namespace chhs
