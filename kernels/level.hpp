// One level of the multigrid. It solves for a correction (f, m) to (phi, mu), integrated over its cells:
//
//     volume f - sum over faces of D (m_next - m)                               = r1
//     volume m - (a f + b f^2 + volume f^3) + sum over faces of E (f_next - f)  = r2
//
// D is the conductance and E the stiffness of a face. The cubic is (phi + f)^3 - phi^3 summed over the finest
// cells, so a coarse cell that holds both phases keeps their 3 phi^2 although its mean phi is near 0.
#pragma once

#include <array>
#include <cstdint>

#include "kernels/mesh.hpp"
#include "kernels/tally.hpp"

namespace chhs {

/// The components of a correction, and of Level::terms.
inline constexpr int f_part = 0, m_part = 1;
inline constexpr int r1_term = 0, r2_term = 1, b_term = 2, a_term = 3;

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
    bool finest = false;         ///< there a = b^2 / 3, and is not stored
    PerAxis<bool> halved{};      ///< the axes along which the next level pairs cells; an odd last cell stays alone
    PerAxis<Real> width{};       ///< of a cell, in finest cells
    PerAxis<Real> last_width{};  ///< of the last cell
    PerAxis<Real> stiffness{};   ///< E for a face of unit area

    SplitArray<Real> conductance;  ///< D of each cell's lower face, by axis; along x the first follows the last again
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

template <class Real>
struct Correction {
    Real f, m;
};

/// A slightly longer step smooths better, at no cost. It saves a sixth of the cycles in 3D.
template <int Dims>
inline constexpr double over_relaxation = Dims == 2 ? 1.05 : 1.1;

/// The two equations of one cell at the present correction.
template <class Real>
struct CellEquations {
    Correction<Real> x;
    Real volume;
    Real r1, r2;  ///< the residuals, once every face is coupled
    Real a, b;    ///< the cubic for a further correction, expanded about x
    Real conductance_sum, stiffness_sum;

    CHHS_INLINE void couple(Real conductance, Real stiffness, Correction<Real> next) {
        r1 += conductance * (next.m - x.m);
        r2 -= stiffness * (next.f - x.f);
        conductance_sum += conductance;
        stiffness_sum += stiffness;
    }

    /// One Newton step on the 2x2 system, with the neighbours held.
    template <int Dims>
    [[nodiscard]] CHHS_INLINE Correction<Real> relaxed() const {
        const Real slope = a + stiffness_sum;
        const Real inverse = Real(over_relaxation<Dims>) / (volume * volume + conductance_sum * slope);
        return {x.f + (volume * r1 - conductance_sum * r2) * inverse, x.m + (volume * r2 + slope * r1) * inverse};
    }
};

/// What a loop knows of its cells. An inner cell is neither the first nor the last of its row.
enum class Cells { any, inner, inner_finest };

/// The equations of the cells in one half of a row.
template <class Real, int Dims>
class HalfRow {
public:
    CHHS_INLINE HalfRow(const Level<Real>& level, const LayerView<Real>& layer, int row, int half)
        : width_(level.width[x_axis]),
          last_width_(level.last_width[x_axis]),
          a_scale_(level.finest ? 0 : 1),
          a_scale_per_b_(level.finest ? Real(1.0 / 3) : 0),
          first_pair_(half == 0 ? 0 : -1),
          last_pair_(half != (level.mesh.cells[x_axis] & 1) ? level.pairs() - 1 : -1) {
        const Real depth = Dims == 3 ? level.width_of(row_axis, row) : 1;
        section_ = layer.height * depth;
        stiffness_[x_axis] = {level.stiffness[x_axis] * section_, level.stiffness_of(x_axis, 0) * section_};
        stiffness_[layer_axis] = {layer.stiffness[0] * depth, layer.stiffness[1] * depth};

        const Index pitch = level.terms.half_pitch, faces = row * level.conductance.line_size();
        const Real* terms = layer.terms + row * level.terms.line_size() + half * pitch;
        terms_ = {terms, terms + 2 * pitch, terms + 4 * pitch, terms + (level.finest ? 4 : 6) * pitch};
        const auto lower = [&](int axis, int side) {
            return layer.conductance[side] + faces + (2 * axis + half) * pitch;
        };
        conductance_[x_axis] = {lower(x_axis, 0), lower(x_axis, 0) + (half == 0 ? pitch : 1 - pitch)};
        conductance_[layer_axis] = {lower(layer_axis, 0), lower(layer_axis, 1)};
        if constexpr (Dims == 3) {
            const Index to_next = row + 1 < level.mesh.cells[row_axis] ? level.conductance.line_size() : -faces;
            conductance_[row_axis] = {lower(row_axis, 0), lower(row_axis, 0) + to_next};
            stiffness_[row_axis] = {level.stiffness_of(row_axis, row) * layer.height,
                                    level.stiffness_of(row_axis, row + 1) * layer.height};
        }
    }

    [[nodiscard]] CHHS_INLINE bool has_first_cell() const { return first_pair_ >= 0; }
    [[nodiscard]] CHHS_INLINE bool has_last_cell() const { return last_pair_ >= 0; }

    /// `neighbour(axis, side)` gives the correction in the cell below (0) or above (1).
    template <Cells Kind, class Neighbour>
    CHHS_INLINE CellEquations<Real> equations(int pair, Correction<Real> x, Neighbour neighbour) const {
        const bool first = Kind == Cells::any && pair == first_pair_, last = Kind == Cells::any && pair == last_pair_;
        const Real usual = width_, odd = last_width_, inner = stiffness_[x_axis][0], edge = stiffness_[x_axis][1];
        const Real width = last ? odd : usual, volume = Kind == Cells::inner_finest ? 1 : width * section_;
        const Real b = terms_[b_term][pair];
        const Real a = Kind == Cells::inner_finest ? b * b * Real(1.0 / 3)
                       : Kind == Cells::inner      ? terms_[a_term][pair]
                                                   : terms_[a_term][pair] * (a_scale_ + a_scale_per_b_ * b);

        // Horner's rule gives the cubic and its derivatives together.
        const Real vf = volume * x.f, linear = b + vf, quadratic = a + x.f * linear;
        CellEquations<Real> cell{x,
                                 volume,
                                 terms_[r1_term][pair] - vf,
                                 terms_[r2_term][pair] - volume * x.m + x.f * quadratic,
                                 quadratic + x.f * (linear + vf),
                                 linear + 2 * vf,
                                 Real(-0.0),  // unlike +0, the compiler may drop this from a sum
                                 Real(-0.0)};
        cell.couple(conductance_[x_axis][0][pair], first ? edge : inner, neighbour(x_axis, 0));
        cell.couple(conductance_[x_axis][1][pair], last ? edge : inner, neighbour(x_axis, 1));
        for (int axis = 1; axis < Dims; ++axis) {
            cell.couple(conductance_[axis][0][pair], stiffness_[axis][0] * width, neighbour(axis, 0));
            cell.couple(conductance_[axis][1][pair], stiffness_[axis][1] * width, neighbour(axis, 1));
        }
        return cell;
    }

private:
    Real width_, last_width_, section_;  // a cell's volume is its width times the section
    Real a_scale_, a_scale_per_b_;       // make a = b^2 / 3 on the finest level with no branch in the loop
    int first_pair_, last_pair_;         // where the row's first and last cell are; -1 if in the other half
    std::array<std::array<Real, 2>, Dims>
        stiffness_;  // along x inside and at the ends; else below and above, per width
    std::array<const Real*, 4> terms_;
    std::array<std::array<const Real*, 2>, Dims> conductance_;
};

/// One trip through memory on one level:
///
///     target = source + weight * (the next level's correction), then red-black sweeps, then the next level's terms.
///
/// Cells are red where x + row + layer is even, and red goes first. Cells of one colour read only older values of
/// each other, which matters where an odd periodic extent puts two of them side by side.
struct Pass {
    static constexpr std::int8_t zero = -1;  ///< in place of an index into Level::corrections: all zeros

    std::int8_t level = 0;
    std::int8_t source = zero;
    std::int8_t coarse = zero;
    std::int8_t target = 0;
    std::int8_t sweeps = 1;
    bool restricts = false;
    bool tallies = false;
    std::int8_t baseline = zero;  ///< what the tally measures the update against
    float weight = 1;

    /// How far the pass looks beyond the cells that it writes.
    [[nodiscard]] CHHS_INLINE int reach() const { return 2 * sweeps + (restricts ? 1 : 0); }

    bool operator==(const Pass&) const = default;
};

/// The tally of a pass.
struct PassTally : Tallied<Slot::smooth, 3> {
    enum Sum { f, update_squared, size_squared };

    template <class Real>
    CHHS_INLINE static Tally of(Correction<Real> x, Real baseline_f) {
        return {{x.f, (x.f - baseline_f) * (x.f - baseline_f), x.f * x.f + x.m * x.m}};
    }
};

}  // namespace chhs
