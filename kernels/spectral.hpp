// The maths of the real transforms and of the tridiagonal lines that make up the pressure solve.
//
// Both kinds of axis turn n values into n real modes through one real FFT of length n, whose term V_k gives modes k
// and n - k by a reflection. Between walls the modes are cosines, by Makhoul's method (IEEE Trans. ASSP 28, 1980): the
// values are reordered and the angle is pi k / 2n. On a periodic axis they are Hartley's: the angle is pi / 4.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "kernels/mesh.hpp"

namespace chhs {

/// Where value `i` stands in the FFT's input.
CHHS_INLINE int fft_position(int i, int n, bool periodic) {
    if (periodic) return i;
    return i % 2 == 0 ? i / 2 : n - 1 - i / 2;
}

/// Where a pressure solve wants its right-hand side: a field, with the values of each row in order or in the FFT's.
struct SourceField {
    double* data;
    bool reordered = false;
    int width = 0;
};

/// Takes (Re V_k, Im V_k) to (mode k, mode n - k) and, being a reflection, also back.
template <class Number>
struct alignas(2 * sizeof(Number)) ReflectionOf {
    Number cosine, sine;

    [[nodiscard]] CHHS_INLINE Number first(Number a, Number b) const { return cosine * a + sine * b; }
    [[nodiscard]] CHHS_INLINE Number second(Number a, Number b) const { return sine * a - cosine * b; }
};
using Reflection = ReflectionOf<double>;

/// For k from 0 to n / 2.
inline std::vector<Reflection> reflections(int n, bool periodic) {
    std::vector<Reflection> result{{1, 0}};
    for (int k = 1; k <= n / 2; ++k) {
        const double angle = periodic ? std::numbers::pi / 4 : std::numbers::pi * k / (2.0 * n);
        result.push_back({std::cos(angle), std::sin(angle)});
    }
    return result;
}

/// The phase that mode k gains from one cell to the next.
inline double phase_step(int k, int n, bool periodic) {
    return std::numbers::pi * (periodic ? 2 * (k <= n / 2 ? k : n - k) : k) / n;
}

/// The weight of a squared mode in the mean square of the values.
inline double power_weight(int k, int n) { return (k == 0 ? 1.0 : 2.0) / n / n; }

/// A field as `outer` blocks of `length` steps along the transformed axis, each step `inner` values long.
struct AxisLayout {
    Index outer;
    int length;
    Index inner;
    bool periodic;
};

/// The layout of a rank's own cells.
inline AxisLayout layout_along(const Mesh& mesh, int axis) {
    const Index layers = mesh.owned.count();
    if (axis == x_axis) return {layers * mesh.cells[row_axis], mesh.cells[x_axis], 1, mesh.periodic[axis]};
    if (axis == row_axis) return {layers, mesh.cells[row_axis], mesh.cells[x_axis], mesh.periodic[axis]};
    return {1, mesh.owned.count(), mesh.layer_cells(), mesh.periodic[axis]};
}

/// The axes that lie within a layer.
inline std::vector<int> axes_within_layers(const Mesh& mesh) {
    return mesh.dims == 2 ? std::vector{x_axis} : std::vector{x_axis, row_axis};
}

/// A boundary term that has decayed by this factor is below round-off.
inline constexpr double negligible_decay = 1e-18;

/// The line of one mode, with its mirror images in the walls or its periodic ones.
struct ModeLine {
    double rho;     ///< the decay from one layer to the next
    double across;  ///< the decay over the whole line
    double series;  ///< rho times the sum of the decay over 0, 1, 2, ... periods of the images

    /// What the images add at one end, given the open line's values at that end and at the other.
    [[nodiscard]] CHHS_INLINE double images_at(double near, double far, bool periodic) const {
        return series * (periodic ? far : near + across * far);
    }
};

/// What the host and a back end pass each other between the two halves of a pressure solve.
struct LineEnds {
    std::vector<double> low, high;  ///< for each mode, a value in the slab's first and in its last layer
    std::vector<double> constant;   ///< the constant mode in each layer of the slab
};

}  // namespace chhs
