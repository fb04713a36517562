#include "report/plot.hpp"

#include <algorithm>
#include <cmath>

namespace chhs {

void Envelope::Bucket::include(const Point& point) {
    if (point.y < lowest.y || std::isnan(lowest.y)) lowest = point;
    if (point.y > highest.y || std::isnan(highest.y)) highest = point;
}

void Envelope::add(const Point& point) {
    if (seen_ == per_bucket_ * static_cast<std::int64_t>(max_buckets)) {
        for (std::size_t i = 0; i < max_buckets / 2; ++i) {
            buckets_[i] = buckets_[2 * i];
            buckets_[i].include(buckets_[2 * i + 1].lowest);
            buckets_[i].include(buckets_[2 * i + 1].highest);
        }
        buckets_.resize(max_buckets / 2);
        per_bucket_ *= 2;
    }
    if (seen_ % per_bucket_ == 0) buckets_.push_back({point, point});
    buckets_.back().include(point);
    if (seen_++ == 0) first_ = point;
    last_ = point;
}

std::vector<Point> Envelope::points() const {
    if (seen_ == 0) return {};
    std::vector<Point> kept{first_, last_};
    for (const Bucket& bucket : buckets_) kept.insert(kept.end(), {bucket.lowest, bucket.highest});
    std::ranges::sort(kept, {}, &Point::x);
    kept.erase(std::unique(kept.begin(), kept.end(), [](const Point& a, const Point& b) { return a.x == b.x; }),
               kept.end());
    return kept;
}

std::vector<Point> log_binned(const std::vector<Point>& points) {
    std::vector<Point> means;
    for (auto first = points.begin(); first != points.end();) {
        const auto last = std::find_if(first + 1, points.end(), [&](const Point& p) { return p.x > 1.04 * first->x; });
        const auto count = static_cast<double>(last - first);
        Point& mean = means.emplace_back();
        for (; first != last; ++first) {
            mean.x += first->x / count;
            mean.y += first->y / count;
        }
    }
    return means;
}

bool spread_over_decades(const std::vector<double>& times) {
    return times.size() > 3 && times.back() > 5 * static_cast<double>(times.size()) * times[1];
}

std::vector<std::size_t> spread_indices(std::size_t count, std::size_t most) {
    const std::size_t chosen = std::min(count, most);
    if (chosen == 1) return {count - 1};
    std::vector<std::size_t> indices(chosen);
    for (std::size_t i = 0; i < chosen; ++i) indices[i] = (i * (count - 1) + (chosen - 1) / 2) / (chosen - 1);
    return indices;
}

}  // namespace chhs
