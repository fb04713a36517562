// What a plot shows, and how long curves are cut down to what a plot can show. assets/plot.js draws it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace chhs {

/// A point whose y is not finite leaves a gap in its curve.
struct Point {
    double x = 0;
    double y = 0;
    double error = 0;  ///< half the length of the error bar
};

/// `markers` are joined by a thin line, and `dots` are not.
enum class Stroke { line, markers, dashes, dots };

struct Curve {
    std::string label{};  ///< empty: not in the legend
    std::vector<Point> points{};
    Stroke stroke = Stroke::line;
    int colour = -1;  ///< a place in the palette; -1 for the curve's place in the plot
    int frame = -1;   ///< if not -1, the curve shows only with this picture of the page's film
};

struct Plot {
    std::string title;
    std::string x_label;  ///< a plot over "time" marks the time of the film's picture
    std::string y_label;
    bool log_x = false;
    bool log_y = false;
    std::vector<Curve> curves{};
};

/// Thins a stream of points in bounded memory. It keeps the first and last, and the lowest and highest of each of at
/// most `max_buckets` equal stretches, so that no spike is lost.
class Envelope {
public:
    static constexpr std::size_t max_buckets = 600;

    void add(const Point& point);
    [[nodiscard]] std::vector<Point> points() const;

private:
    struct Bucket {
        Point lowest, highest;
        void include(const Point& point);
    };

    std::vector<Bucket> buckets_;
    Point first_, last_;
    std::int64_t seen_ = 0;
    std::int64_t per_bucket_ = 1;
};

/// For a logarithmic axis: replaces the points within 4% of each other in x, which must rise, by their mean.
std::vector<Point> log_binned(const std::vector<Point>& points);

/// Whether rising times from 0 crowd so much at their start that they need a logarithmic axis.
bool spread_over_decades(const std::vector<double>& times);

/// Up to `most` indices below `count`, evenly spread. They include the last, and the first if there are two.
std::vector<std::size_t> spread_indices(std::size_t count, std::size_t most);

}  // namespace chhs
