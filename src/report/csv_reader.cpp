#include "report/csv_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <limits>
#include <optional>

#include "chhs/errors.hpp"

namespace chhs {
namespace {

/// Splits the next whole line at its commas. The cells point into `line`.
bool next_row(std::istream& stream, std::string& line, std::vector<std::string_view>& cells) {
    if (!std::getline(stream, line) || stream.eof()) return false;
    if (line.ends_with('\r')) line.pop_back();
    cells.clear();
    for (std::size_t begin = 0; begin <= line.size();) {
        const std::size_t end = std::min(line.find(',', begin), line.size());
        cells.push_back(std::string_view(line).substr(begin, end - begin));
        begin = end + 1;
    }
    return true;
}

std::optional<double> number_in(std::string_view cell) {
    double value = std::numeric_limits<double>::quiet_NaN();
    if (cell.empty()) return value;
    const char* last = cell.data() + cell.size();
    const auto [end, error] = std::from_chars(cell.data(), last, value);
    return error == std::errc{} && end == last ? std::optional(value) : std::nullopt;
}

}  // namespace

bool has_column(const std::filesystem::path& file, std::string_view column) {
    std::ifstream stream(file);
    std::string line;
    std::vector<std::string_view> cells;
    return next_row(stream, line, cells) && std::ranges::count(cells, column) > 0;
}

void read_rows(const std::filesystem::path& file, const std::vector<std::string>& columns,
               const std::function<void(std::span<const double>)>& visit) {
    std::ifstream stream(file);
    std::string line;
    std::vector<std::string_view> cells;
    if (!next_row(stream, line, cells)) return;

    const std::size_t width = cells.size();
    std::vector<std::size_t> places;
    for (const std::string& column : columns) {
        places.push_back(std::ranges::find(cells, column) - cells.begin());
        if (places.back() == width) throw InputError(fmt::format("{}:1: no column '{}'", file.string(), column));
    }

    std::vector<double> values(columns.size());
    for (std::size_t row = 2; next_row(stream, line, cells); ++row) {
        if (line.empty()) continue;
        if (cells.size() != width) {
            throw InputError(fmt::format("{}:{}: {} values under {} columns", file.string(), row, cells.size(), width));
        }
        for (std::size_t i = 0; i < values.size(); ++i) {
            const auto value = number_in(cells[places[i]]);
            if (!value) throw InputError(fmt::format("{}:{}: {} is not a number", file.string(), row, columns[i]));
            values[i] = *value;
        }
        visit(values);
    }
}

}  // namespace chhs
