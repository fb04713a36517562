#include "study/study_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

namespace chhs {
namespace {

std::vector<std::string> averaged_columns() {
    std::vector<std::string> columns(series_columns.begin(), series_columns.end());
    columns.insert(columns.end(), length_columns.begin(), length_columns.end());
    columns.insert(columns.end(), drop_columns.begin(), drop_columns.end());
    return columns;
}

/// A TOML value as a cell. A single word loses its quotes; any other string keeps them, so that no spreadsheet takes
/// it for a formula of its own.
std::string cell_of(const std::string& value) {
    if (value.find_first_of(",\"\r\n") == std::string::npos) return value;
    std::string inner = value.substr(1, value.size() - 2);
    if (value.front() == '"' && std::ranges::all_of(inner, [](unsigned char c) { return std::isalpha(c); }))
        return inner;
    std::string quoted = "\"";
    for (const char c : value) quoted.append(c == '"' ? 2 : 1, c);
    return quoted + '"';
}

/// Each cell is followed by a comma.
std::string leading_cells(const std::vector<std::string>& values) {
    std::string cells;
    for (const std::string& value : values) cells += cell_of(value) + ',';
    return cells;
}

/// Each cell is preceded by a comma. A NaN loses its sign, which would confuse some readers.
std::string cells_of(std::initializer_list<double> numbers) {
    std::string text;
    for (const double number : numbers) text += std::isnan(number) ? ",nan" : fmt::format(",{}", number);
    return text;
}

std::string fit_cells(const Measurements& measured, const Growth& growth) {
    std::string text =
        growth.usable() ? cells_of({measured.times[growth.first], measured.times[growth.last]}) : ",nan,nan";
    for (const char* length : length_columns) {
        const MeanEstimate& exponent = growth.laws.at(length).exponent;
        text += cells_of({exponent.mean, exponent.mean - exponent.margin(), exponent.mean + exponent.margin()});
    }
    const double doubtful = growth.doubts.empty() ? 0 : 1;
    return text + cells_of({growth.first_size, growth.drift.mean, growth.usable() ? doubtful : NAN});
}

}  // namespace

std::string study_table_head(const std::vector<std::string>& keys) {
    std::string head = leading_cells(keys) + "seeds,time";
    for (const std::string& column : averaged_columns()) head += fmt::format(",{0}_mean,{0}_sem", column);
    head += ",fit_start,fit_end";
    for (const char* length : length_columns)
        head += fmt::format(",{0}_exponent,{0}_exponent_low,{0}_exponent_high", length);
    return head + ",first_size,fit_drift,fit_doubtful\n";
}

std::string study_table_rows(const Ensemble& ensemble, const Measurements& measured, const Growth& growth) {
    const std::string before = leading_cells(ensemble.values);
    const std::string after = fit_cells(measured, growth);
    const std::vector<std::string> columns = averaged_columns();

    std::string rows;
    for (std::size_t frame = 0; frame < measured.times.size(); ++frame) {
        rows += fmt::format("{}{},{}", before, measured.runs.size(), measured.times[frame]);
        for (const std::string& column : columns) {
            const MeanEstimate estimate = measured.over_seeds(column, frame);
            rows += cells_of({estimate.mean, estimate.error()});
        }
        rows += after + '\n';
    }
    return rows;
}

std::string structure_table_head(const std::vector<std::string>& keys) {
    return leading_cells(keys) + "seeds,time,k,S_mean,S_sem\n";
}

std::string structure_table_rows(const Ensemble& ensemble, double time, const MeanSpectrum& spectrum) {
    const std::string before = leading_cells(ensemble.values);
    std::string rows;
    for (const auto& [wavenumber, estimate] : spectrum) {
        rows += fmt::format("{}{}{}\n", before, estimate.samples,
                            cells_of({time, wavenumber, estimate.mean, estimate.error()}));
    }
    return rows;
}

}  // namespace chhs
