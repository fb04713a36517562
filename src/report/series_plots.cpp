#include "report/series_plots.hpp"

#include <algorithm>

#include "report/csv_reader.hpp"

namespace chhs {
namespace {

std::vector<Point> as_plotted(const Column& column, std::vector<Point> points) {
    if (column.plot.minus_first && !points.empty()) {
        const double first = points.front().y;
        for (Point& point : points) point.y -= first;
    }
    if (column.describes == Describes::step) std::erase_if(points, [](const Point& point) { return point.x == 0; });
    if (column.plot.omitted_if_zero && std::ranges::all_of(points, [](const Point& point) { return point.y == 0; }))
        points.clear();
    return points;
}

}  // namespace

ColumnCurves read_over_time(const std::filesystem::path& file, std::vector<std::string> names) {
    std::vector<Envelope> envelopes(names.size());
    names.emplace_back("time");
    read_rows(file, names, [&](std::span<const double> row) {
        for (std::size_t i = 0; i < envelopes.size(); ++i) envelopes[i].add({row.back(), row[i]});
    });
    ColumnCurves curves;
    for (std::size_t i = 0; i < envelopes.size(); ++i) curves[names[i]] = envelopes[i].points();
    return curves;
}

SeriesPlots::SeriesPlots(const std::filesystem::path& series, bool log_time) {
    std::vector<Column> plotted;
    std::vector<std::string> stored;
    for (const Column& column : column_table()) {
        if (column.plot.section == Section::none) continue;
        plotted.push_back(column);
        if (has_column(series, column.name)) stored.emplace_back(column.name);
    }
    std::ranges::stable_sort(plotted, {}, [](const Column& column) { return column.plot.rank; });
    ColumnCurves curves = read_over_time(series, stored);
    for (const Column& column : plotted) add(column, as_plotted(column, curves[std::string(column.name)]), log_time);
}

void SeriesPlots::add(const Column& column, std::vector<Point> points, bool log_time) {
    const ColumnPlot& wanted = column.plot;
    const std::size_t place =
        std::ranges::find_if(plots_, [&](const auto& entry) { return entry.second.title == wanted.title; }) -
        plots_.begin();
    if (place == plots_.size()) {
        plots_.emplace_back(wanted.section, Plot{std::string(wanted.title), "time", std::string(wanted.axis), log_time,
                                                 wanted.logarithmic});
    }
    plots_[place].second.curves.push_back({std::string(wanted.legend), std::move(points)});
    place_of_[column.name] = place;
}

std::vector<Plot> SeriesPlots::in(Section section) const {
    std::vector<Plot> plots;
    for (const auto& [place, plot] : plots_) {
        if (place == section) plots.push_back(plot);
    }
    return plots;
}

}  // namespace chhs
