// One level of a multigrid, and a pass over it. A level holds the equations for a correction, integrated over its
// cells; kernels/equations/ says what they are.
#pragma once

#include <array>
#include <cstdint>

#include "kernels/mesh.hpp"

namespace chhs {

/// The two systems that a multigrid solves.
enum class System { phase, pressure };

/// A pair is a cell of even x and the next one. A half of a row is its cells of even x, or those of odd x, and so of
/// one red-black colour.
inline constexpr int group_pairs = 16;

/// An array with several components per cell. A row is made of groups of pairs. A group holds the first half of its
/// cells and then the second, each a component at a time. So a loop finds all that it needs near one pointer.
template <class Real>
struct SplitArray {
    Real* data = nullptr;
    int components = 0;
    int first_layer = 0;
    Index row_size = 0;
    Index layer_size = 0;

    [[nodiscard]] CHHS_INLINE Real* row(int layer, int row) const {
        return data + (layer - first_layer) * layer_size + row * row_size;
    }

    /// Where in its row a cell's first component is. The others follow at steps of `group_pairs`.
    CHHS_INLINE static Index place(unsigned pair, int half, int components) {
        return (Index{pair / group_pairs} * 2 + half) * components * group_pairs + pair % group_pairs;
    }

    [[nodiscard]] CHHS_INLINE Real& at(int layer, int row_index, int x, int component) const {
        return row(layer, row_index)[place(x >> 1, x & 1, components) + component * group_pairs];
    }
};

/// A cell along one axis.
template <class Number>
struct Extent {
    Number width;         ///< in finest cells
    Number below, above;  ///< the stiffness of its two faces per unit area, in the phase equations
};

/// All that a level knows of one cell. The faces go by axis, the lower one first.
template <class Number, int Dims, int Terms>
struct Coefficients {
    std::array<Number, Terms> terms;
    std::array<Number, 2 * Dims> conductance;
    std::array<Extent<Number>, Dims> extent;
};

template <class Real>
struct Level {
    Mesh mesh;
    System system = System::phase;
    bool finest = false;
    PerAxis<bool> halved{};      ///< the axes along which the next level pairs cells; an odd last cell stays alone
    PerAxis<Real> width{};       ///< of a cell, in finest cells
    PerAxis<Real> last_width{};  ///< of the last cell
    PerAxis<Real> stiffness{};   ///< of a face of unit area

    SplitArray<Real> conductance;  ///< of each cell's upper face, by axis
    SplitArray<Real> terms;
    std::array<SplitArray<Real>, 3> corrections;  ///< a pass reads one and writes another

    [[nodiscard]] CHHS_INLINE int pairs() const { return (mesh.cells[x_axis] + 1) / 2; }
    [[nodiscard]] CHHS_INLINE int cells_in_half(int half) const { return (mesh.cells[x_axis] + 1 - half) / 2; }

    [[nodiscard]] CHHS_INLINE Extent<Real> extent(int axis, int index) const {
        const Real usual = width[axis], odd = last_width[axis], inner = stiffness[axis];
        const Real edge = mesh.periodic[axis] ? inner : 0;
        const bool last = index == mesh.cells[axis] - 1;
        return {last ? odd : usual, index == 0 ? edge : inner, last ? edge : inner};
    }

    /// The index on the next level of the cell that holds this one. Both may lie beyond the ends of the grid.
    [[nodiscard]] CHHS_INLINE int parent(int axis, int index) const {
        if (!halved[axis]) return index;
        const int cells = mesh.cells[axis], inside = wrap(index, cells);
        return inside / 2 + (inside == index ? 0 : floor_div(index, cells) * ((cells + 1) / 2));
    }
};

/// One trip through memory on one level:
///
///     target = source + weight * (the next level's correction), then red-black sweeps, then the next level's terms.
///
/// Cells are red where x + row + layer is even. Cells of one colour read only older values of each other, which
/// matters at a seam.
struct Pass {
    static constexpr std::int8_t zero = -1;  ///< in place of an index into Level::corrections: all zeros

    std::int8_t level = 0;
    std::int8_t source = zero;
    std::int8_t coarse = zero;
    std::int8_t target = 0;
    std::int8_t sweeps = 1;
    bool restricts = false;
    bool tallies = false;
    std::int8_t baseline = zero;  ///< what the tally compares the result with
    float weight = 1;
    bool black_first = false;  ///< sweeps in this order are the adjoints of the usual ones

    /// How far the pass looks beyond the cells that it writes.
    [[nodiscard]] CHHS_INLINE int reach() const { return 2 * sweeps + (restricts ? 1 : 0); }

    /// The half of a row that a half-sweep relaxes. They are counted from 1.
    [[nodiscard]] CHHS_INLINE int half(int half_sweep, int layer, int row) const {
        return (half_sweep - 1 + layer + row + (black_first ? 1 : 0)) & 1;
    }

    bool operator==(const Pass&) const = default;
};

}  // namespace chhs
