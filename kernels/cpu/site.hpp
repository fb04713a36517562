// The sites of kernels/face.hpp on the CPU: a vector's worth of cells along a row. Loads may pass the end of a row.
#pragma once

#include "kernels/cpu/pack.hpp"
#include "kernels/level.hpp"
#include "kernels/spectral.hpp"

namespace chhs::cpu {

inline constexpr int site_cells = Pack<double>::size;

/// In cells. Without software prefetching, computation and memory access do not overlap.
inline constexpr int prefetch_distance = 128;

template <class T>
using SiteValues = Pack<T, site_cells>;

/// Where a component of the cell `x`, which is even, is in a row of a SplitArray.
CHHS_INLINE Index even_place(Index x, int component, Index components) {
    return (x & -2 * group_pairs) * components + ((x >> 1) & (group_pairs - 1)) + component * group_pairs;
}

/// The cells from `x` on.
template <class Values, class Real>
CHHS_INLINE Values load_split(const Real* row, Index x, int component, Index components) {
    const Real* even = row + even_place(x, component, components);
    return Values::load_halves(even, even + components * group_pairs);
}

template <class Values, class Real>
CHHS_INLINE void store_split(Values values, Real* row, Index x, int component, Index components) {
    Real* even = row + even_place(x, component, components);
    values.store_halves(even, even + components * group_pairs);
}

/// The neighbours across a face.
struct NextCells {
    Index cell;

    template <class T>
    CHHS_INLINE SiteValues<T> operator[](const T* field) const {
        return SiteValues<T>::load(field + cell);
    }
};

/// The same in another row, which is not yet in the L1 cache and is prefetched.
struct PrefetchSite {
    Index cell;

    template <class T>
    __attribute__((always_inline)) SiteValues<T> operator[](const T* field) const {
        __builtin_prefetch(field + cell + prefetch_distance);
        return SiteValues<T>::load(field + cell);
    }
};

/// The same at the end of a row, where the last cell's neighbour is the first.
struct WrappedCells {
    Index cell, first_of_row;
    int before_end;

    template <class T>
    CHHS_INLINE SiteValues<T> operator[](const T* field) const {
        return choose(SiteValues<T>::first(before_end), SiteValues<T>::load(field + cell), field[first_of_row]);
    }
};

template <int Dims>
struct Site : NextCells {
    using Number = Pack<double>;
    static constexpr int dims = Dims;

    int x, row, layer;
    int count;  ///< of the cells that exist

    template <class Visit>
    CHHS_INLINE void in_end_layer(int /*end*/, int end_layer, const Visit& visit) const {
        if (layer == end_layer) visit(1.0);
    }

    /// Only for split arrays.
    [[nodiscard]] CHHS_INLINE Site in_row(int other_layer, int other_row) const {
        return {{cell}, x, other_row, other_layer, count};
    }

    template <class Real>
    [[nodiscard]] CHHS_INLINE SiteValues<Real> get(const SplitArray<Real>& array, int component) const {
        return load_split<SiteValues<Real>>(array.row(layer, row), x, component, array.components);
    }

    template <class Real>
    [[nodiscard]] CHHS_INLINE SiteValues<Real> get_child(const SplitArray<Real>& array, int component, int half) const {
        const Real* first = array.row(layer, row) + array.place(x, half, array.components) + component * group_pairs;
        __builtin_prefetch(first + 2 * prefetch_distance * array.components);
        return SiteValues<Real>::load(first);
    }

    template <class T>
    CHHS_INLINE void set(T* field, SiteValues<T> values) const {
        __builtin_prefetch(field + cell + prefetch_distance);
        values.store_first(count, field + cell);
    }

    /// The CPU's line solver never asks for another order.
    CHHS_INLINE void set(const SourceField& source, Number values) const { set(source.data, values); }

    template <class Real, class T>
    CHHS_INLINE void set(const SplitArray<Real>& array, int component, SiteValues<T> values) const {
        const Index half = x / unsigned{site_cells} % 2;  // a group's sites alternate in prefetching its halves
        __builtin_prefetch(array.row(layer, row) + even_place(x, component, array.components) +
                           (prefetch_distance + half * group_pairs) * array.components);
        store_split(values.template as<Real>(), array.row(layer, row), x, component, array.components);
    }

    template <class Values>
    [[nodiscard]] CHHS_INLINE Values if_x_below(int limit, Values then, Values otherwise) const {
        return choose(Values::first(limit - x), then, otherwise);
    }
};

}  // namespace chhs::cpu
