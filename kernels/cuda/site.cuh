// The sites of kernels/face.hpp on the GPU: one cell.
#pragma once

#include "kernels/level.hpp"
#include "kernels/spectral.hpp"

namespace chhs::cuda {

/// The neighbour across a face.
struct NextCell {
    Index cell;

    template <class T>
    CHHS_INLINE T operator[](const T* field) const {
        return field[cell];
    }
};

template <int Dims>
struct Site : NextCell {
    using Number = double;
    static constexpr int dims = Dims;

    int x, row, layer;

    template <class Visit>
    CHHS_INLINE void in_end_layer(int /*end*/, int end_layer, const Visit& visit) const {
        if (layer == end_layer) visit(1.0);
    }

    /// Only for split arrays.
    [[nodiscard]] CHHS_INLINE Site in_row(int other_layer, int other_row) const {
        return {{cell}, x, other_row, other_layer};
    }

    template <class Real>
    [[nodiscard]] CHHS_INLINE Real get(const SplitArray<Real>& array, int component) const {
        return array.at(layer, row, x, component);
    }

    template <class Real>
    [[nodiscard]] CHHS_INLINE Real get_child(const SplitArray<Real>& array, int component, int half) const {
        return array.at(layer, row, 2 * x + half, component);
    }

    template <class T>
    CHHS_INLINE void set(T* field, T value) const {
        field[cell] = value;
    }

    CHHS_INLINE void set(const SourceField& source, double value) const {
        source.data[cell - x + fft_position(x, source.width, !source.reordered)] = value;
    }

    template <class Real, class T>
    CHHS_INLINE void set(const SplitArray<Real>& array, int component, T value) const {
        array.at(layer, row, x, component) = Real(value);
    }

    template <class T>
    [[nodiscard]] CHHS_INLINE T if_x_below(int limit, T then, T otherwise) const {
        return x < limit ? then : otherwise;
    }
};

}  // namespace chhs::cuda
