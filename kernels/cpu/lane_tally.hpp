// A tally with a partial result for each vector lane, so that a loop that adds to it vectorises with no reordering.
#pragma once

#include <array>

#include "kernels/tally.hpp"

namespace chhs::cpu {

/// `T` is a Tallied type.
template <class T>
class LaneTally {
public:
    LaneTally() {
        for (Lanes& lanes : maxima_) lanes.fill(Tally::lowest);
    }

    CHHS_INLINE void add(int lane, const Tally& more) {
        for_each_index<T::sums>([&](int i) { sums_[i][lane] += more.sum[i]; });
        for_each_index<T::maxima>([&](int i) { maxima_[i][lane] = larger(maxima_[i][lane], more.max[i]); });
    }

    /// Adds `item(i)` for i in [0, count). The items must not depend on one another.
    template <class Item>
    CHHS_INLINE void add_each(int count, const Item& item) {
        const auto one = [&](int start, int lane) __attribute__((always_inline)) { add(lane, item(start + lane)); };
        const int whole = count / width * width;
        for (int start = 0; start < whole; start += width) {
#pragma omp simd
            for (int lane = 0; lane < width; ++lane) one(start, lane);
        }
#pragma omp simd simdlen(4)
        for (int lane = 0; lane < count - whole; ++lane) one(whole, lane);
    }

    [[nodiscard]] Tally total() const {
        Tally result;
        for (int lane = 0; lane < width; ++lane) {
            for_each_index<T::sums>([&](int i) { result.sum[i] += sums_[i][lane]; });
            for_each_index<T::maxima>([&](int i) { result.max[i] = larger(result.max[i], maxima_[i][lane]); });
        }
        return result;
    }

private:
    static constexpr int width = 16;
    using Lanes = std::array<double, width>;

    std::array<Lanes, T::sums> sums_{};
    std::array<Lanes, T::maxima> maxima_;
};

}  // namespace chhs::cpu
