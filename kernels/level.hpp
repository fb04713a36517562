// One level of a multigrid, and a pass over it. A level holds the equations for a correction, integrated over its
// cells; kernels/equations/ says what they are.
#pragma once

#include <array>
#include <cstdint>

#include "kernels/mesh.hpp"

namespace chhs {

/// The two systems that a multigrid solves.
enum class System { phase, pressure };

/// An array with several components per cell. A row of each holds the cells of even x and then those of odd x, so
/// that the cells of one red-black colour lie side by side. The components of a row follow one another.
template <class Real>
struct SplitArray {
    Real* data = nullptr;
    int components = 0;
    int half_pitch = 0;  ///< leaves room for two more values, where a row's ends can be repeated

    [[nodiscard]] CHHS_INLINE Index line_size() const { return Index{2} * half_pitch * components; }

    [[nodiscard]] CHHS_INLINE Real* row(Index line, int component, int half = 0) const {
        return data + line * line_size() + Index{2 * component + half} * half_pitch;
    }

    [[nodiscard]] CHHS_INLINE Real& at(Index line, int component, int x) const {
        return row(line, component, x & 1)[x >> 1];
    }
};

/// What the equations of a layer's cells share. It takes divisions to find, so the smoothers keep it.
template <class Real>
struct LayerView {
    const Real* terms;
    std::array<const Real*, 2> conductance;  ///< of this layer and of the one above
    Real height;
    std::array<Real, 2> stiffness;  ///< of the faces below and above, per unit area
    int index;                      ///< inside the grid
};

template <class Real>
struct Level {
    Mesh mesh;
    System system = System::phase;
    bool finest = false;
    PerAxis<bool> halved{};      ///< the axes along which the next level pairs cells; an odd last cell stays alone
    PerAxis<Real> width{};       ///< of a cell, in finest cells
    PerAxis<Real> last_width{};  ///< of the last cell
    PerAxis<Real> stiffness{};   ///< of a face of unit area, in the phase equations

    SplitArray<Real> conductance;  ///< of each cell's lower face, by axis; along x the first follows the last again
    SplitArray<Real> terms;
    std::array<SplitArray<Real>, 3> corrections;  ///< a pass reads one and writes another

    [[nodiscard]] CHHS_INLINE int pairs() const { return (mesh.cells[x_axis] + 1) / 2; }
    [[nodiscard]] CHHS_INLINE int cells_in_half(int half) const { return (mesh.cells[x_axis] + 1 - half) / 2; }

    [[nodiscard]] CHHS_INLINE Real width_of(int axis, int index) const {
        const Real usual = width[axis], last = last_width[axis];
        return index == mesh.cells[axis] - 1 ? last : usual;
    }

    /// The index on the next level of the cell that holds this one. Both may lie beyond the ends of the grid.
    [[nodiscard]] CHHS_INLINE int parent(int axis, int index) const {
        if (!halved[axis]) return index;
        const int extent = mesh.cells[axis], turns = floor_div(index, extent);
        return turns * ((extent + 1) / 2) + (index - turns * extent) / 2;
    }

    [[nodiscard]] CHHS_INLINE Real stiffness_of(int axis, int face) const {
        return mesh.is_open(axis, face) ? stiffness[axis] : 0;
    }

    /// The conductances of one of this rank's layers and of the one above.
    [[nodiscard]] CHHS_INLINE std::array<const Real*, 2> conductance_around(int layer) const {
        const int above = layer + 1 == mesh.stored().end ? 0 : layer + 1;
        return {conductance.row(mesh.line(layer, 0), 0), conductance.row(mesh.line(above, 0), 0)};
    }

    /// `layer` may lie beyond the ends of the grid.
    [[nodiscard]] CHHS_INLINE LayerView<Real> view(int layer) const {
        const int index = wrap(layer, mesh.cells[layer_axis]);
        const Index line = mesh.line(mesh.home(layer), 0), above = mesh.line(mesh.home(layer + 1), 0);
        return {terms.row(line, 0),
                {conductance.row(line, 0), conductance.row(above, 0)},
                width_of(layer_axis, index),
                {stiffness_of(layer_axis, index), stiffness_of(layer_axis, index + 1)},
                index};
    }
};

/// What a loop knows of its cells. An inner cell is neither the first nor the last of its row.
enum class Cells { any, inner, inner_finest };

/// The conductances of the faces of the cells in one half of a row.
template <class Real, int Dims>
class RowConductance {
public:
    /// `layers` are the conductances of the row's layer and of the one above.
    CHHS_INLINE RowConductance(const Level<Real>& level, std::array<const Real*, 2> layers, int row, int half) {
        const Index pitch = level.conductance.half_pitch, faces = row * level.conductance.line_size();
        const auto lower = [&](int axis, int side) { return layers[side] + faces + (2 * axis + half) * pitch; };
        faces_[x_axis] = {lower(x_axis, 0), lower(x_axis, 0) + (half == 0 ? pitch : 1 - pitch)};
        faces_[layer_axis] = {lower(layer_axis, 0), lower(layer_axis, 1)};
        if constexpr (Dims == 3) {
            const Index to_next = row + 1 < level.mesh.cells[row_axis] ? level.conductance.line_size() : -faces;
            faces_[row_axis] = {lower(row_axis, 0), lower(row_axis, 0) + to_next};
        }
    }

    /// Of the face below (`side` 0) or above (1) a cell.
    CHHS_INLINE Real operator()(int axis, int side, int pair) const { return faces_[axis][side][pair]; }

private:
    std::array<std::array<const Real*, 2>, Dims> faces_;
};

/// One trip through memory on one level:
///
///     target = source + weight * (the next level's correction), then red-black sweeps, then the next level's terms.
///
/// Cells are red where x + row + layer is even. Cells of one colour read only older values of each other, which
/// matters where an odd periodic extent puts two of them side by side.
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

    /// The half of a row that half-sweep number `stage`, from 1, relaxes.
    [[nodiscard]] CHHS_INLINE int half(int stage, int layer, int row) const {
        return (stage - 1 + layer + row + (black_first ? 1 : 0)) & 1;
    }

    bool operator==(const Pass&) const = default;
};

}  // namespace chhs
