#include "report/step_limits.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "report/csv_reader.hpp"

namespace chhs {

StepLimits::StepLimits(const std::filesystem::path& series) {
    if (!has_column(series, "step_limit")) return;
    by_limit_.resize(step_limit_names.size());
    read_rows(series, {"time", "dt", "step_limit"}, [&](std::span<const double> row) {
        const std::optional<StepLimit> limit = step_limit_of(row[2]);
        if (!limit || row[0] == 0) return;
        Steps& steps = by_limit_.at(static_cast<std::size_t>(*limit));
        steps.limit = *limit;
        steps.count += 1;
        steps.lengths.add({row[0], row[1]});
    });
    std::erase_if(by_limit_, [](const Steps& steps) { return steps.count == 0; });
    std::ranges::stable_sort(by_limit_, std::greater{}, &Steps::count);
}

bool StepLimits::adaptive() const {
    return std::ranges::any_of(by_limit_, [](const Steps& steps) { return steps.limit > StepLimit::output_time; });
}

void StepLimits::mark(Plot& plot) const {
    constexpr std::size_t most_criteria = 5, most_markers = 60;
    for (const Steps& steps : std::span(by_limit_).first(std::min(by_limit_.size(), most_criteria))) {
        const std::vector<Point> points = steps.lengths.points();
        Curve& curve = plot.curves.emplace_back(Curve{std::string(name_of(steps.limit)), {}, Stroke::dots});
        for (const std::size_t index : spread_indices(points.size(), most_markers))
            curve.points.push_back(points[index]);
    }
}

void StepLimits::tabulate(Page& page) const {
    std::int64_t total = 0;
    for (const Steps& steps : by_limit_) total += steps.count;
    std::vector<Page::Row> rows;
    for (const Steps& steps : by_limit_) {
        const std::vector<Point> points = steps.lengths.points();
        rows.push_back({std::string(name_of(steps.limit)), fmt::to_string(static_cast<int>(steps.limit)),
                        fmt::to_string(steps.count),
                        fmt::format("{:.1f}%", 100 * static_cast<double>(steps.count) / static_cast<double>(total)),
                        fmt::format("{:.4g}", points.front().x), fmt::format("{:.4g}", points.back().x)});
    }
    page.table({"What set the step", "step_limit", "Steps", "Fraction", "First at", "Last at"}, rows);
}

}  // namespace chhs
