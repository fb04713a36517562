// The loop that takes most of the CPU's time: the equations of the cells in one half of a row.
#pragma once

#include <array>

#include "kernels/level.hpp"
#include "kernels/tally.hpp"

namespace chhs::cpu {

/// Asks for the arrays of a coming layer a cache line at a time, so that memory works while the core computes.
class Prefetcher {
public:
    /// Each call of next() moves `stride` bytes along the array.
    void set(int stream, const void* start, Index stride) {
        next_[stream] = static_cast<const char*>(start);
        strides_[stream] = stride;
    }

    CHHS_INLINE void next() {
        for (int stream = 0; stream < 4; ++stream) {
            __builtin_prefetch(next_[stream], 0, 2);
            next_[stream] += strides_[stream];
        }
    }

private:
    std::array<const char*, 4> next_{};
    std::array<Index, 4> strides_{};
};

/// The present correction in a half row and around it. Each pointer is to its first part.
template <class Real, int Dims>
struct Stencil {
    const Real* own;
    std::array<const Real*, 2 * Dims> next;  ///< by axis, below and above
    Index to_next_part;
};

/// The parts of one cell's correction, of which `first` points to a row of the first.
template <class Equations>
CHHS_INLINE typename Equations::Correction parts_at(const typename Equations::Real* first, Index to_next_part,
                                                    int pair) {
    typename Equations::Correction x;
    for_each_index<Equations::parts>([&](int part) { x[part] = first[pair + part * to_next_part]; });
    return x;
}

/// The cells of a row are taken a cache line at a time.
template <class Real>
inline constexpr int chunk = 64 / sizeof(Real);

/// Calls `use(pair, cell)` for the `count` cells of a half row.
template <class Equations, class Real, int Dims, class Use>
CHHS_INLINE void for_each_cell(const Equations cells, const Stencil<Real, Dims> stencil, int count, bool finest,
                               Prefetcher& prefetcher, const Use use) {
    const auto one = [&]<Cells Kind>(int pair) {
        const auto at = [&](const Real* row) { return parts_at<Equations>(row, stencil.to_next_part, pair); };
        const auto neighbour = [&](int axis, int side) { return at(stencil.next[2 * axis + side]); };
        use(pair, cells.template cell<Kind>(pair, at(stencil.own), neighbour));
    };
    const auto chunks = [&]<Cells Kind>(int first, int end) {
        Prefetcher ahead = prefetcher;
        for (int start = first; start < end; start += chunk<Real>) {
            if constexpr (Dims == 2) ahead.next();
#pragma omp simd
            for (int lane = 0; lane < chunk<Real>; ++lane) one.template operator()<Kind>(start + lane);
        }
        prefetcher = ahead;
    };

    // The cheaper loop for inner cells pays for setting it up only in a long row.
    constexpr int longest_short_row = 8 * chunk<Real>;
    const bool is_short = count <= longest_short_row;
    const int inner_end = (count - (!is_short && cells.ends_at_edge() ? 1 : 0)) / chunk<Real> * chunk<Real>;
    const int inner_first = is_short ? inner_end : cells.starts_at_edge() ? chunk<Real> : 0;
    chunks.template operator()<Cells::any>(0, inner_first);
    if (finest) {
        chunks.template operator()<Cells::inner_finest>(inner_first, inner_end);
    } else {
        chunks.template operator()<Cells::inner>(inner_first, inner_end);
    }
#pragma omp simd
    for (int pair = inner_end; pair < count; ++pair) one.template operator()<Cells::any>(pair);
}

}  // namespace chhs::cpu
