// The plots of series.csv that the table of columns asks for.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "report/plot.hpp"
#include "solver/columns.hpp"

namespace chhs {

/// Thinned columns of a table over its time, by name.
using ColumnCurves = std::map<std::string, std::vector<Point>>;

ColumnCurves read_over_time(const std::filesystem::path& file, std::vector<std::string> names);

class SeriesPlots {
public:
    /// A column that the file lacks, as that of an earlier release may, has no points.
    SeriesPlots(const std::filesystem::path& series, bool log_time);

    [[nodiscard]] std::vector<Plot> in(Section section) const;

    /// The plot that shows a column. Throws std::out_of_range if none does.
    [[nodiscard]] Plot& of(std::string_view column) { return plots_[place_of_.at(column)].second; }

private:
    void add(const Column& column, std::vector<Point> points, bool log_time);

    std::vector<std::pair<Section, Plot>> plots_;
    std::map<std::string_view, std::size_t> place_of_;  // by column
};

}  // namespace chhs
