// An operator on a block of whole rows, in one loop along each row. A face is evaluated once, as the upper face of a
// cell, and kept as the lower face of the next. Only the faces below the block are evaluated a second time.
#pragma once

#include <algorithm>

#include "kernels/cpu/pack_tally.hpp"
#include "kernels/cpu/site.hpp"
#include "kernels/operator.hpp"

namespace chhs::cpu {

struct Block {
    static constexpr int most_layers = 16, most_rows = 32;

    Layers layers;
    int first_row, end_row;
};

template <class S, int Dims>
class OperatorLoop {
    using Number = Pack<double>;
    using Values = std::array<Number, face_values_of<S>()>;

public:
    /// The number of packs that a loop needs at `workspace`.
    static Index workspace_for(const Mesh& mesh) {
        return Index{sites_in_row(mesh)} * face_values_of<S>() * (std::min(mesh.cells[row_axis], Block::most_rows) + 1);
    }

    CHHS_INLINE OperatorLoop(const S& op, const Mesh& mesh) : op_(op), mesh_(mesh), geometry_(face_geometry(mesh)) {}

    CHHS_INLINE Tally run(Block block, Number* workspace) {
        auto* between_rows = reinterpret_cast<Values*>(workspace);
        for (int layer = block.layers.first; layer < block.layers.end; ++layer) {
            for (int row = block.first_row; row < (Dims == 2 ? 1 : block.end_row); ++row) {
                Values* between_layers = between_rows + Index{sites_in_row(mesh_)} * (1 + row - block.first_row);
                if constexpr (face_values_of<S>() > 0) {
                    if (layer == block.layers.first) evaluate_below(layer_axis, layer, row, between_layers);
                    if (Dims == 3 && row == block.first_row) evaluate_below(row_axis, layer, row, between_rows);
                }
                run_row(layer, row, {between_layers, between_rows});
            }
        }
        return total_of(sums_);
    }

private:
    static int sites_in_row(const Mesh& mesh) { return (mesh.cells[x_axis] + site_cells - 1) / site_cells; }

    template <class Next, class Sums>
    CHHS_INLINE Values evaluate(int axis, Site<Dims> site, Next next, Sums&& sums) const {
        return op_.on_face(Face<Site<Dims>, Next>{geometry_[axis], axis, site, next}, sums);
    }

    CHHS_INLINE static Values closed() {
        Values zeros;
        for_each_index<face_values_of<S>()>([&](int i) { zeros[i] = 0; });
        return zeros;
    }

    CHHS_INLINE void evaluate_below(int axis, int layer, int row, Values* faces) const {
        const bool open = mesh_.is_open(axis, axis == layer_axis ? layer : row);
        const int lower_layer = axis == layer_axis ? mesh_.home(layer - 1) : layer;
        const int lower_row = axis == row_axis ? wrap(row - 1, mesh_.cells[row_axis]) : row;
        const Index below = mesh_.offset(lower_layer, lower_row), above = mesh_.offset(layer, row);
        for (int x = 0; x < mesh_.cells[x_axis]; x += site_cells) {
            const Site<Dims> site{{below + x}, x, lower_row, lower_layer, site_cells};
            *faces++ = open ? evaluate(axis, site, NextCells{above + x}, NoTally{}) : closed();
        }
    }

    /// On entry, `kept` holds the row's lower faces along the other axes. They are replaced by its upper faces.
    CHHS_INLINE void run_row(int layer, int row, std::array<Values*, 2> kept) {
        const int width = mesh_.cells[x_axis], last_x = (width - 1) / site_cells * site_cells;
        const Index start = mesh_.line(layer, row) * width;
        const auto site_at = [&](int x, int count) { return Site<Dims>{{start + x}, x, row, layer, count}; };
        const Site<Dims> last = site_at(last_x, width - last_x);
        FirstLanes last_sums(sums_, last.count);

        if constexpr (!UsesFaces<S>) {
            for (int x = 0; x < last_x; x += site_cells) op_.on_cell(site_at(x, site_cells), sums_);
            op_.on_cell(last, last_sums);
        } else {
            const std::array<Index, 2> next_start{mesh_.offset(layer + 1, row), mesh_.offset(layer, row + 1)};
            const std::array<bool, 2> open{mesh_.is_open(layer_axis, layer + 1), mesh_.is_open(row_axis, row + 1)};
            const WrappedCells wrapped{last.cell + 1, start, last.count - 1};

            Values previous = closed();
            if (face_values_of<S>() > 0 && mesh_.periodic[x_axis]) {
                previous = evaluate(x_axis, last, wrapped, NoTally{});
                for (Number& value : previous) value = Number(value).lanes[last.count - 1];
            }
            const auto finish = [&](Site<Dims> site, Values along_x, auto& sums) {
                CellFaces<Number, Dims, face_values_of<S>()> faces;
                for_each_index<face_values_of<S>()>([&](int i) {
                    faces.lower[x_axis][i] = along_x[i].lower_neighbours(previous[i]);
                    faces.upper[x_axis][i] = previous[i] = along_x[i];
                });
                for_each_index<Dims - 1>([&](int other) {
                    const PrefetchSite next{next_start[other] + site.x};
                    const Values upper = open[other] ? evaluate(other + 1, site, next, sums) : closed();
                    for_each_index<face_values_of<S>()>([&](int i) {
                        faces.upper[other + 1][i] = upper[i];
                        faces.lower[other + 1][i] = std::exchange((*kept[other])[i], upper[i]);
                    });
                    ++kept[other];
                });
                op_.on_cell(site, faces, sums);
            };

            for (int x = 0; x < last_x; x += site_cells) {
                const Site<Dims> site = site_at(x, site_cells);
                finish(site, evaluate(x_axis, site, NextCells{site.cell + 1}, sums_), sums_);
            }
            const int open_faces = mesh_.periodic[x_axis] ? last.count : last.count - 1;
            Values along_x = evaluate(x_axis, last, wrapped, FirstLanes(sums_, open_faces));
            for_each_index<face_values_of<S>()>(
                [&](int i) { along_x[i] = choose(Number::first(open_faces), along_x[i], 0); });
            finish(last, along_x, last_sums);
        }
    }

    S op_;
    Mesh mesh_;
    PerAxis<FaceGeometry> geometry_;
    typename S::Totals::template Of<Number> sums_;
};

}  // namespace chhs::cpu
