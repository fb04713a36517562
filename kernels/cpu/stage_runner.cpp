// The grid is cut into blocks of whole rows. Their size is fixed and their tallies are added in order, so a sum does
// not depend on which thread took which block.
#include "kernels/cpu/stage_runner.hpp"

#include <algorithm>
#include <utility>

#include "kernels/cpu/lane_tally.hpp"
#include "kernels/cpu/threads.hpp"

namespace chhs::cpu {
namespace {

constexpr int block_layers = 16, block_rows = 32;

struct Block {
    LayerRange layers;
    int first_row, end_row;
};

/// Tallies `cell(site, x)` along a row. Split arrays are vector accesses only if an iteration takes a pair of cells.
template <class S, class Cell>
CHHS_INLINE void along_row(const S& stage, const Mesh& mesh, int layer, int row, LaneTally<S>& tally,
                           const Cell& cell) {
    const int width = mesh.cells[x_axis];
    const Index start = mesh.line(layer, row) * width;
    const auto at = [&](Index x, int pair, int half) { return cell(Site{start + x, pair, half, row, layer}, x); };
    if constexpr (UsesSplitArrays<S>) {
        tally.add_each(width / 2, [&](int pair) {
            Tally both = at(2 * Index{pair}, pair, 0);
            both.add<S::sums, S::maxima>(at(2 * Index{pair} + 1, pair, 1));
            return both;
        });
        if (width % 2 == 1) tally.add(0, at(width - 1, width / 2, 0));
    } else {
        tally.add_each(width, [&](int x) { return at(x, x / 2, x % 2); });
    }
    if constexpr (ClosesRows<S>) stage.after_row(layer, row);
}

template <int Dims, class S>
__attribute__((flatten)) Tally run_block(const S stage, const Mesh mesh, Block block, double* /*workspace*/) {
    LaneTally<S> tally;
    for (int layer = block.layers.first; layer < block.layers.end; ++layer) {
        for (int row = block.first_row; row < block.end_row; ++row) {
            along_row(stage, mesh, layer, row, tally,
                      [&](Site site, Index /*x*/) { return stage.template on_cell<Dims>(site); });
        }
    }
    return tally.total();
}

/// Calls `loop(stage)` where the compiler knows which material laws hold. A vector loop would otherwise evaluate them
/// all, with their square roots and divisions, and choose afterwards.
template <UsesFluid S, class Loop>
CHHS_INLINE void with_known_laws(S stage, const Loop& loop) {
    const auto with = [&](bool equal_viscosities, bool degenerate) __attribute__((always_inline)) {
        stage.fluid.equal_viscosities = equal_viscosities;
        stage.fluid.degenerate = degenerate;
        loop(stage);
    };
    if (stage.fluid.equal_viscosities) {
        stage.fluid.degenerate ? with(true, true) : with(true, false);
    } else {
        stage.fluid.degenerate ? with(false, true) : with(false, false);
    }
}

template <class S, class Loop>
CHHS_INLINE void with_known_laws(S stage, const Loop& loop) {
    loop(stage);
}

/// The values of a stage on one row of faces.
template <class S>
class FaceRow {
public:
    using Values = std::array<double, S::face_values>;

    static Index pitch_for(const Mesh& mesh) { return (mesh.cells[x_axis] / 8 + 1) * Index{8}; }

    FaceRow() = default;
    FaceRow(double*& workspace, const Mesh& mesh) : values_(workspace), pitch_(pitch_for(mesh)) {
        workspace += pitch_ * S::face_values;
    }

    CHHS_INLINE Values operator[](Index x) const {
        Values result;
        for (int i = 0; i < S::face_values; ++i) result[i] = values_[i * pitch_ + x];
        return result;
    }

    /// The same row from its second face on. The compiler must not see the overlap: GCC would merge the loads from the
    /// two rows into a group with a gap, and then not vectorise the loop.
    [[nodiscard]] CHHS_INLINE FaceRow shifted() const {
        FaceRow result = *this;
        asm("" : "+r"(++result.values_));
        return result;
    }

    /// The faces along x, from the lower one of the first cell to the upper one of the last.
    CHHS_INLINE void fill_along(const S& stage, const Mesh& mesh, int layer, int row) const {
        const int width = mesh.cells[x_axis];
        const Index start = mesh.offset(layer, row);
        fill<x_axis>(stage, start - 1, start, 1, width);
        const Values edge = mesh.periodic[x_axis] ? stage.on_face({x_axis, start + width - 1, start}) : Values{};
        set(0, edge);
        set(width, edge);
    }

    /// The faces between a row and the one before it along another axis.
    template <int Axis>
    CHHS_INLINE void fill_below(const S& stage, const Mesh& mesh, int layer, int row) const {
        if (!mesh.is_open(Axis, Axis == layer_axis ? layer : row)) {
            std::fill_n(values_, pitch_ * S::face_values, 0.0);
            return;
        }
        const Index above = mesh.offset(layer, row), width = mesh.cells[x_axis];
        const Index below = Axis == layer_axis ? mesh.offset(layer - 1, row) : mesh.offset(layer, row - 1);
        fill<Axis>(stage, below, above, 0, width);
    }

private:
    template <int Axis>
    __attribute__((flatten, noinline)) void fill(const S& stage, Index below, Index above, Index first,
                                                 Index end) const {
        with_known_laws(stage, [&, row = *this](const S& known) {
            const auto one = [&](Index x) { row.set(x, known.on_face({Axis, below + x, above + x})); };
#pragma omp simd
            for (Index x = first; x < end; ++x) one(x);
        });
    }

    CHHS_INLINE void set(Index x, const Values& values) const {
        for (int i = 0; i < S::face_values; ++i) values_[i * pitch_ + x] = values[i];
    }

    double* values_ = nullptr;
    Index pitch_ = 0;
};

template <int Dims>
constexpr int face_rows = Dims == 2 ? 3 : 4 + block_layers;

/// Each face is evaluated once: a row's upper faces are kept as the lower faces of the next.
template <int Dims, UsesFaces S>
__attribute__((flatten)) Tally run_block(const S stage, const Mesh mesh, Block block, double* workspace) {
    std::array<FaceRow<S>, face_rows<Dims>> rows;
    for (auto& row : rows) row = FaceRow<S>(workspace, mesh);
    const FaceRow<S> along = rows[0], after = along.shifted();
    FaceRow<S> below = rows[1], above = rows[2], front, back = rows.back();

    LaneTally<S> tally;
    for (int row = block.first_row; row < block.end_row; ++row) {
        for (int layer = block.layers.first - 1; layer < block.layers.end; ++layer) {
            std::swap(below, above);
            above.template fill_below<layer_axis>(stage, mesh, layer + 1, row);
            if (layer < block.layers.first) continue;
            along.fill_along(stage, mesh, layer, row);
            if constexpr (Dims == 3) {
                FaceRow<S>& kept = rows[3 + layer - block.layers.first];
                if (row == block.first_row) kept.template fill_below<row_axis>(stage, mesh, layer, row);
                back.template fill_below<row_axis>(stage, mesh, layer, row + 1);
                front = std::exchange(kept, back);
            }
            along_row(stage, mesh, layer, row, tally, [&](Site site, Index x) {
                if constexpr (Dims == 2) {
                    return stage.template on_cell<2>(site, {{along[x], below[x]}, {after[x], above[x]}});
                } else {
                    return stage.template on_cell<3>(site,
                                                     {{along[x], below[x], front[x]}, {after[x], above[x], back[x]}});
                }
            });
            back = front;
        }
    }
    return tally.total();
}

}  // namespace

template <int Dims, class S>
Tally StageRunner::run(const S& stage, const Mesh& mesh, LayerRange layers) {
    const int rows = mesh.cells[row_axis], blocks_across = (rows + block_rows - 1) / block_rows;
    block_tallies_.resize(Index{(layers.count() + block_layers - 1) / block_layers} * blocks_across);
    const int threads = threads_worth_using(static_cast<int>(workspaces_.size()), mesh.layer_cells() * layers.count());
    if constexpr (UsesFaces<S>) {
        const Index size = FaceRow<S>::pitch_for(mesh) * S::face_values * face_rows<Dims>;
        for (Workspace& workspace : workspaces_) {
            if (workspace.size < size) workspace = {make_array<double>(size), size};
        }
    }

    share_out(threads, std::ssize(block_tallies_), [&](int thread, Index first, Index end) {
        for (Index i = first; i < end; ++i) {
            const int layer = layers.first + i / blocks_across * block_layers, row = i % blocks_across * block_rows;
            const Block block{
                {layer, std::min(layer + block_layers, layers.end)}, row, std::min(row + block_rows, rows)};
            block_tallies_[i] = run_block<Dims>(stage, mesh, block, workspaces_[thread].values.get());
        }
    });
    Tally total;
    for (const Tally& tally : block_tallies_) total.add(tally);
    return total;
}

void StageRunner::apply(const Stage& stage, const Mesh& mesh, LayerRange layers, Tallies& tallies) {
    std::visit(
        [&]<class S>(const S& which) {
            const Tally total = mesh.dims == 2 ? run<2>(which, mesh, layers) : run<3>(which, mesh, layers);
            if constexpr (S::slot != Slot::none) tallies[S::slot] = total;
        },
        stage);
}

}  // namespace chhs::cpu
