#include "movie/canvas.hpp"

#include <algorithm>
#include <cmath>

namespace chhs {
namespace {

/// Linear interpolation: the two pixels of the picture around a pixel of the canvas, and the weight of the second.
struct Blend {
    int first, second;
    float weight;
};

std::vector<Blend> blends(int from, int to) {
    std::vector<Blend> all(to);
    for (int i = 0; i < to; ++i) {
        const double place = std::clamp((i + 0.5) * from / to - 0.5, 0.0, from - 1.0);
        const int first = static_cast<int>(place);
        all[i] = {first, std::min(first + 1, from - 1), static_cast<float>(place - first)};
    }
    return all;
}

}  // namespace

Canvas::Canvas(const Plate& plate) : width_(plate.width), pixels_(std::size_t{3} * plate.width * plate.height, 255) {
    show(plate.scale_bar, {1, 1, {0, 0, 0}});
    show(plate.colour_bar, colour_bar(plate.shades));
}

void Canvas::show(const Rectangle& place, const Raster& source) {
    const std::vector<Blend> columns = blends(source.width, place.width), rows = blends(source.height, place.height);
    const auto mix = [](float a, float b, float weight) { return a + weight * (b - a); };
    for (int y = 0; y < place.height; ++y) {
        auto pixel = pixels_.begin() + 3 * (std::ptrdiff_t{place.y + y} * width_ + place.x);
        for (const Blend& column : columns) {
            for (int channel = 0; channel < 3; ++channel) {
                const auto along = [&](int row) {
                    return mix(source.colour(column.first, row)[channel], source.colour(column.second, row)[channel],
                               column.weight);
                };
                *pixel++ = static_cast<std::uint8_t>(
                    std::lrint(mix(along(rows[y].first), along(rows[y].second), rows[y].weight)));
            }
        }
    }
}

}  // namespace chhs
