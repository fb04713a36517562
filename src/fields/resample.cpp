#include "fields/resample.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace chhs {
namespace {

using Values = std::vector<double>;

double limited_slope(double before, double value, double after) {
    const double left = value - before, right = after - value;
    if (left * right <= 0) return 0;
    return std::copysign(std::min({2 * std::abs(left), 2 * std::abs(right), std::abs(left + right) / 2}), left);
}

/// One axis of `from` old cells and `to` new ones.
struct Axis {
    std::int64_t from, to;
    Mean mean;

    /// Fills the new `cell`, which has a value for each line along the axis. `old(i)` points to those of old cell i.
    template <class Old>
    void fill(std::int64_t cell, std::span<double> values, const Old& old) const {
        std::ranges::fill(values, mean == Mean::geometric ? 1 : 0);
        // In units of (box length) / (from * to), all cell edges are integers.
        const auto begin = cell * from, end = begin + from;
        for (auto i = begin / to; i * to < end; ++i) {
            const auto low = std::max(begin, i * to) - i * to, high = std::min(end, (i + 1) * to) - i * to;
            const double share = static_cast<double>(high - low) / static_cast<double>(from);
            if (mean == Mean::geometric) {
                const double* uniform = old(i);
                for (std::size_t line = 0; line < values.size(); ++line) values[line] *= std::pow(uniform[line], share);
                continue;
            }
            const double offset = static_cast<double>(low + high - to) / static_cast<double>(2 * to);
            const double* before = old(std::max<std::int64_t>(i - 1, 0));
            const double* middle = old(i);
            const double* after = old(std::min(i + 1, from - 1));
            for (std::size_t line = 0; line < values.size(); ++line) {
                values[line] +=
                    share * (middle[line] + offset * limited_slope(before[line], middle[line], after[line]));
            }
        }
    }

    /// Resamples an array in which neighbours along this axis are `stride` apart.
    [[nodiscard]] Values resample(const Values& old, std::int64_t stride) const {
        const auto slabs = std::ssize(old) / (from * stride);
        Values values(slabs * to * stride);
        for (std::int64_t slab = 0; slab < slabs; ++slab) {
            for (std::int64_t cell = 0; cell < to; ++cell) {
                fill(cell, std::span(values).subspan((slab * to + cell) * stride, stride),
                     [&](std::int64_t i) { return &old[(slab * from + i) * stride]; });
            }
        }
        return values;
    }
};

struct Resampler {
    LayerSource source;
    Shape from, to;
    Mean mean;
    std::map<std::int64_t, Values> held{};  ///< old layers, with the new cells within them

    const double* old_layer(std::int64_t layer) {
        if (held.contains(layer)) return held.at(layer).data();
        std::erase_if(held, [&](const auto& other) { return std::abs(other.first - layer) > 2; });
        Values values(values_per_layer(from));
        source(layers_from(layer, 1), values);
        std::int64_t stride = 1;
        for (auto axis = from.size() - 1; axis > 0; stride *= to[axis--]) {
            values = Axis{from[axis], to[axis], mean}.resample(values, stride);
        }
        return (held[layer] = std::move(values)).data();
    }

    void read(Layers layers, std::span<double> values) {
        const auto size = values_per_layer(to);
        for (auto layer = layers.first; layer < layers.end; ++layer) {
            Axis{from[0], to[0], mean}.fill(layer, values.subspan((layer - layers.first) * size, size),
                                            [&](std::int64_t i) { return old_layer(i); });
        }
    }
};

}  // namespace

LayerSource resampled(LayerSource source, const Shape& from, const Shape& to, Mean mean) {
    return std::bind_front(&Resampler::read, std::make_shared<Resampler>(Resampler{std::move(source), from, to, mean}));
}

}  // namespace chhs
