// What an operator sees of the grid. Each back end has its own kind of "site", which is one cell or several side by
// side:
//
//     site[field]                        its value in an array of one value per cell
//     site.get(array, component)         the same in a SplitArray
//     site.set(field, value), site.set(array, component, value), site.set(a SourceField, value)
//     site.in_end_layer(end, layer, visit)     visit(1), if it lies beside the bottom (end 0) or the top (end 1)
//
// A uniform grid adds:
//
//     site.get_child(array, component, half)   that of the cell 2 x + half in the array of a finer level
//     site.row, site.layer, site.in_row(layer, row)
//     site.if_x_below(limit, a, b)       a where x < limit, else b
#pragma once

#include <array>

#include "kernels/mesh.hpp"

namespace chhs {

/// The flux through a face, per unit of a cell's volume, is `coupling` times a jump. Summed over the faces, `coupling`
/// times the product of two jumps is the integral of the product of the gradients, in the same units.
struct FaceGeometry {
    double per_length;  ///< 1 over the distance between the centres
    double coupling;
    double rise;  ///< of the second centre over the first
};

inline PerAxis<FaceGeometry> face_geometry(const Mesh& mesh) {
    PerAxis<FaceGeometry> result{};
    for (int axis = 0; axis < 3; ++axis) {
        const double h = mesh.spacing[axis];
        result[axis] = {1 / h, 1 / (h * h), axis == layer_axis ? h : 0};
    }
    return result;
}

/// The face between a site and the next one along an axis.
template <class Site, class Next>
struct Face : FaceGeometry {
    using Number = typename Site::Number;

    int axis;
    Site below;
    Next above;

    [[nodiscard]] CHHS_INLINE bool rises() const { return axis == layer_axis; }
    [[nodiscard]] CHHS_INLINE Number mean(const double* field) const { return 0.5 * (below[field] + above[field]); }

    template <class Real>
    [[nodiscard]] CHHS_INLINE auto jump(const Real* field) const {
        return above[field] - below[field];
    }

    template <class Array>
    [[nodiscard]] CHHS_INLINE auto conductance(const Array& array) const {
        return below.get(array, axis);
    }
};

/// What an operator returns for a face.
template <class Face, int Count>
using FaceValues = std::array<typename Face::Number, Count>;

/// What it returned for the faces of one site. The values are zero on a wall. That is the Neumann condition (2.4)
/// of the paper, for phi, mu and p.
template <class Number, int Dims, int Count>
struct CellFaces {
    static constexpr int dims = Dims;

    std::array<std::array<Number, Count>, Dims> lower, upper;

    /// Upper minus lower, summed over the axes: the discrete divergence.
    [[nodiscard]] CHHS_INLINE Number net(int value) const {
        Number sum = upper[0][value] - lower[0][value];
        for_each_index<Dims - 1>([&](int i) { sum += upper[i + 1][value] - lower[i + 1][value]; });
        return sum;
    }
};

}  // namespace chhs
