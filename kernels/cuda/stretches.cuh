// A partitioned tridiagonal solve. cuSPARSE gives each system one thread, so the lines of a slab are cut into short
// segments ("stretches") for more parallelism. Each is solved as if its line were infinite. They are then joined as the
// slabs of ranks are: see src/solver/pressure/poisson.hpp.
#pragma once

#include "kernels/cuda/context.cuh"

namespace chhs::cuda {

struct Stretches {
    static constexpr int length = 32, shortest = 3;

    unsigned modes, layers;
    unsigned whole;         ///< how many have the full length. One more takes the layers that are left, if any
    const double* powers;   ///< rho^j of each mode, for j up to the longest length
    const double* growth;   ///< 1 / rho
    double* values;         ///< as cuSPARSE wants them: the whole stretches interleaved, and then the rest
    double* amplitudes[2];  ///< for each stretch and mode, what the layers below add at its start and those above at
                            ///< its end
    double* ends;           ///< a LineEnds in one array: low, high, constant

    static unsigned whole_among(unsigned layers) {
        return layers / length - (layers >= length && layers % length != 0 && layers % length < shortest ? 1 : 0);
    }

    __host__ __device__ unsigned rest() const { return layers - whole * length; }
    __host__ __device__ unsigned count() const { return whole + (rest() > 0 ? 1 : 0); }
    __device__ unsigned length_of(unsigned stretch) const { return stretch < whole ? length : rest(); }
    __device__ double power(unsigned j, unsigned mode) const { return __ldg(powers + std::size_t{j} * modes + mode); }
    __device__ double& constant(unsigned layer) const { return ends[2 * modes + layer]; }

    __device__ unsigned place(unsigned stretch, unsigned j, unsigned mode) const {
        return (stretch < whole ? j * whole + stretch : whole * length + j) * modes + mode;
    }

    struct Cell {
        unsigned layer, mode, stretch, j;
    };

    __device__ Cell locate(unsigned cell) const {
        const unsigned layer = cell / modes, stretch = min(layer / length, whole);
        return {layer, cell - layer * modes, stretch, layer - stretch * length};
    }
};

/// Stores a mode's right-hand side. cuSPARSE may overwrite the diagonals, so they are rewritten with it.
struct OpenStretches {
    Stretches lines;
    double *lower, *diagonal, *upper;

    __device__ void operator()(unsigned cell, double value) const {
        const auto [layer, mode, stretch, j] = lines.locate(cell);
        const unsigned place = lines.place(stretch, j, mode);
        const bool first = j == 0, last = j + 1 == lines.length_of(stretch);
        const double rho = lines.power(1, mode);
        lines.values[place] = value;
        lower[place] = first ? 0 : -1;
        upper[place] = last ? 0 : -1;
        diagonal[place] = __ldg(lines.growth + mode) + (first && last ? -rho : first || last ? 0 : rho);
        if (mode == 0) lines.constant(layer) = value;
    }
};

/// A scan along a line, upward or downward, that finds the amplitude of the geometric tail entering each stretch. The
/// first scan propagates the tails of the stretches, and leaves in `ends` what reaches the ends of the slab. The second
/// (`FromEnds`) propagates the tails that enter from `ends`.
template <bool FromEnds>
struct CarryAlong {
    Stretches lines;

    __device__ void operator()(unsigned item) const {
        const unsigned downward = item / lines.modes, mode = item - downward * lines.modes;
        const double rho = lines.power(1, mode);
        double entering = FromEnds ? lines.ends[item] : 0, leaving = 0;
        for (unsigned i = 0; i < lines.count(); ++i, entering = rho * leaving) {
            const unsigned stretch = downward != 0 ? lines.count() - 1 - i : i, last = lines.length_of(stretch) - 1;
            double& amplitude =
                (downward != 0 ? lines.amplitudes[1] : lines.amplitudes[0])[stretch * lines.modes + mode];
            amplitude = FromEnds ? amplitude + entering : entering;
            leaving = entering * lines.power(last, mode);
            if (!FromEnds) leaving += lines.values[lines.place(stretch, downward != 0 ? 0 : last, mode)];
        }
        if (!FromEnds) lines.ends[(1 - downward) * lines.modes + mode] = leaving;
    }
};

/// A mode of the solution of the whole line.
struct JoinedStretches {
    Stretches lines;

    __device__ double operator()(unsigned cell) const {
        const auto [layer, mode, stretch, j] = lines.locate(cell);
        if (mode == 0) return lines.constant(layer);
        const unsigned at = stretch * lines.modes + mode;
        return lines.values[lines.place(stretch, j, mode)] + lines.amplitudes[0][at] * lines.power(j, mode) +
               lines.amplitudes[1][at] * lines.power(lines.length_of(stretch) - 1 - j, mode);
    }
};

}  // namespace chhs::cuda
