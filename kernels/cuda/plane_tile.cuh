// One multigrid pass over a tile of a 2D level, in shared memory.
//
// A tile loads a margin around the cells that it owns and repeats its neighbours' work there, so that the
// prolongation, all the sweeps and the restriction are one trip through global memory. Each half-sweep spoils one more
// cell of the margin. A thread has one pair of cells in each of a few layers.
//
// An odd number of layers is filled up with one that does not exist, as an odd row is with a cell. A cell's colour then
// follows from its place in the tile, and a thread can keep its coefficients in registers.
#pragma once

#include "kernels/cuda/pass_view.cuh"

namespace chhs::cuda {

/// A `Plain` tile is for a level without seams, and keeps its coefficients. Those of doubles would not fit.
template <class Equations, bool Finest, bool Plain>
class PlaneTile {
    static constexpr int height = Finest && !Plain ? 2 : 4;  // of a thread's part: what the registers allow

public:
    using View = PassView<Equations, Finest>;
    static constexpr int layers = 48, threads = layers / height * warp;
    static constexpr int least_blocks = Finest ? blocks_to_fill(threads) : 1;

    using Correction = typename View::Correction;
    struct Storage {
        Aligned<Correction> cells[layers][2][warp];
        [[no_unique_address]] std::conditional_t<Plain, typename View::Real[layers * 2 * warp], std::monostate>
            last_term;  ///< registers are too few for it
    };

    struct Tiling {
        int margin;  ///< in pairs along x, and in pairs of layers
        int across, count;

        explicit Tiling(const View& view) : margin(view.pass.sweeps + 1) {
            const LayerRange owned = view.level.mesh.owned;
            across = cover(view.level.pairs(), warp - 2 * margin);
            count = across * cover(owned.end - owned.first / 2 * 2, layers - 4 * margin);
        }
    };

    __device__ PlaneTile(const View& view, const Tiling& tiling, Storage& shared)
        : view_(view),
          mesh_(view.level.mesh),
          shared_(shared),
          margin_(2 * tiling.margin),
          place_(view.level, int(blockIdx.x % tiling.across) * (warp - margin_) - tiling.margin, threadIdx.x % warp,
                 warp, tiling.margin),
          line_(threadIdx.x / warp * height),
          first_(mesh_.owned.first / 2 * 2 + int(blockIdx.x / tiling.across) * (layers - 2 * margin_) - margin_ +
                 line_) {}

    /// Every thread of the block calls it.
    template <class Sums>
    __device__ void run(Sums& sums) {
        const bool needed = first_ < mesh_.owned.end + margin_;
        if (needed) load();
        __syncthreads();
        const int last_stage = needed ? min(line_ + height - 1, layers - 1 - line_) : 0;
        for (int stage = 1; stage <= 2 * view_.pass.sweeps; ++stage) {
            const bool works = stage <= last_stage;
            forget_invariants();
            view_.pass.half(stage, 0, 0) == 0 ? relax<0>(works) : relax<1>(works);
            __syncthreads();
        }
        if (!place_.owned) return;
        forget_invariants();
        const auto owns = [&](int i) {
            return line_ + i >= margin_ && line_ + i < layers - margin_ && first_ + i >= mesh_.owned.first &&
                   first_ + i < mesh_.owned.end;
        };
        if (view_.pass.restricts) {
            std::array<Real, Equations::terms> family{};
            for_each_index<height>([&](int i) {
                if (owns(i)) restrict_pair(i, family);
            });
        }
        for_each_index<2 * height>([&](int cell) {
            const int i = cell / 2, half = cell % 2;
            if (owns(i) && place_.has(half))
                view_.finish(first_ + i, 0, 2 * place_.pair + half, get(line_ + i, half, place_.lane), sums);
        });
    }

private:
    using Real = typename View::Real;
    static constexpr int terms = View::terms;

    struct Layer {
        int home;   // where its values are stored. One that does not exist takes those of the layer below
        int index;  // inside the grid
        bool exists;
    };

    __device__ Layer layer_at(int i) const {
        const int at = first_ + i, extent = mesh_.cells[layer_axis];
        const LayerRange stored = mesh_.stored();
        if (at >= max(stored.first, 0) && at < min(stored.end, extent)) return {at, at, true};
        const int period = extent + extent % 2, turns = floor_div(at, period),
                  index = min(at - turns * period, extent - 1);
        return {mesh_.ghosts == 0 ? index : min(max(index + turns * extent, stored.first), stored.end - 1), index,
                at - turns * period < extent && (turns == 0 || mesh_.periodic[layer_axis])};
    }

    __device__ void load() {
        for_each_index<height + 1>([&](int above) {
            const Layer layer = layer_at(above - 1);
            homes_[above] = layer.home;
            indices_[above] = layer.index;
            if (layer.exists)
                exists_ |= (place_.inside ? (place_.has_second ? 3 : 1) << 2 * above : 0) | 1 << (exists_shift + above);
        });
        for_each_index<height>([&](int i) {
            const std::array<Correction, 2> x = view_.start(homes_[i + 1], 0, place_);
            for_each_index<2>([&](int half) { shared_.cells[line_ + i][half][place_.lane].value = x[half]; });
        });
        if constexpr (Plain) {
            for_each_index<height>([&](int i) {
                for_each_index<3>([&](int face) { kept_.sideways[i][face] = load_sideways(i, face); });
                for_each_index<2 * terms>([&](int k) {
                    kept_term(i, k / terms, k % terms) = view_.term(homes_[i + 1], 0, place_.x(k / terms), k % terms);
                });
            });
            for_each_index<height + 1>([&](int above) {
                for_each_index<2>([&](int half) {
                    kept_.upward[above][half] = view_.conductance(homes_[above], 0, place_.x(half), layer_axis);
                });
                kept_.stiffness[above] = view_.level.extent(layer_axis, indices_[above]).above;
            });
        }
    }

    __device__ void forget_invariants() {
        if constexpr (Plain) {
            if (!Finest) return;
            forget(kept_.terms), forget(kept_.sideways), forget(kept_.upward), forget(kept_.stiffness), forget(exists_);
        } else {
            forget(homes_), forget(indices_), forget(exists_), forget(place_.pair), forget(place_.x_before);
        }
    }

    __device__ Real& kept_term(int i, int half, int k) {
        return k < terms - 1 ? kept_.terms[i][half][k]
                             : shared_.last_term[((line_ + i) * 2 + half) * warp + place_.lane];
    }

    __device__ bool cell_exists(int i, int half) const { return (exists_ >> (2 * (i + 1) + half) & 1) != 0; }
    __device__ bool layer_exists(int i) const { return (exists_ >> (exists_shift + i + 1) & 1) != 0; }

    /// The conductance before a pair, within it, or after it.
    __device__ Real load_sideways(int i, int face) const {
        return view_.conductance(homes_[i + 1], 0, face == 0 ? place_.x_before : place_.x(face - 1), x_axis);
    }

    __device__ Coefficients<Real, 2, terms> coefficients(int i, int half) {
        Coefficients<Real, 2, terms> known;
        for_each_index<terms>([&](int k) {
            if constexpr (Plain) {
                known.terms[k] = kept_term(i, half, k);
            } else {
                known.terms[k] = view_.term(homes_[i + 1], 0, place_.x(half), k);
            }
        });
        for_each_index<2>([&](int side) {
            known.conductance[side] = Plain ? kept_.sideways[i][half + side] : load_sideways(i, half + side);
            known.conductance[2 + side] = Plain ? kept_.upward[i + side][half]
                                                : view_.conductance(homes_[i + side], 0, place_.x(half), layer_axis);
        });
        known.extent = {view_.level.extent(x_axis, place_.x(half)), view_.level.extent(layer_axis, indices_[i + 1])};
        if (half == 1) known.extent[x_axis].below = view_.level.stiffness[x_axis];  // spares a register
        if (Plain)
            known.extent[layer_axis] = {known.extent[layer_axis].width, kept_.stiffness[i], kept_.stiffness[i + 1]};
        return known;
    }

    __device__ Correction get(int line, int half, int lane) const { return shared_.cells[line][half][lane].value; }

    __device__ std::array<Correction, 4> neighbours(int i, int half) const {
        std::array<Correction, 4> next;
        for_each_index<2>([&](int side) {
            const auto beside = place_.neighbour(half, side, !Plain && mesh_.has_seam(x_axis));
            next[side] = get(line_ + i, beside.half, beside.lane);

            const int step = 2 * side - 1;
            const bool across_seam = !Plain && i % 2 == 0 && mesh_.has_seam(layer_axis) && !layer_exists(i + step);
            int line = line_ + i + (across_seam ? 2 * step : step);
            if (!Plain || i + step < 0 || i + step == height) line = line < 0 || line >= layers ? line_ + i : line;
            next[2 + side] = get(line, half, place_.lane);
        });
        return next;
    }

    /// The cells of half `First` in the thread's first layer, and those of their colour above. At a seam, neighbours
    /// have one colour, and all must read before any writes.
    template <int First>
    __device__ void relax(bool works) {
        std::array<Correction, height> relaxed;
        const auto write = [&](int i) {
            if (cell_exists(i, (First + i) % 2))
                shared_.cells[line_ + i][(First + i) % 2][place_.lane].value = relaxed[i];
        };
        if (works) {
            for_each_index<height>([&](int i) {
                const int half = (First + i) % 2;
                relaxed[i] = Equations::template relaxed<Finest>(
                    coefficients(i, half), get(line_ + i, half, place_.lane), neighbours(i, half));
                if (Plain) write(i);
            });
        }
        if (Plain) return;
        __syncthreads();
        if (works) for_each_index<height>(write);
    }

    /// `family` collects the children of a coarse cell.
    __device__ void restrict_pair(int i, std::array<Real, Equations::terms>& family) {
        const PerAxis<bool>& halved = view_.level.halved;
        for_each_index<2>([&](int half) {
            if (!place_.has(half)) return;
            const auto more = Equations::template restricted<Finest>(
                coefficients(i, half), get(line_ + i, half, place_.lane), neighbours(i, half));
            for_each_index<Equations::terms>([&](int k) { family[k] += more[k]; });

            const bool more_beside = half == 0 && place_.has_second;
            const bool more_above = i % 2 == 0 && halved[layer_axis] && first_ + i + 1 < mesh_.owned.end;
            if (halved[x_axis] && (more_beside || more_above)) return;
            view_.add_to_coarse(first_ + i, 0, 2 * place_.pair + half, family,
                                i % 2 == 1 && halved[layer_axis] && !halved[x_axis]);
            family = {};
        });
    }

    static constexpr int exists_shift = 2 * (height + 1);

    const View& view_;
    const Mesh& mesh_;
    Storage& shared_;
    int margin_;  // in cells
    PairPlace place_;
    int line_;   // the thread's first layer in the tile,
    int first_;  // and in the grid that is filled up to an even number

    // From the layer below the thread's first. `exists_` has a bit for each cell, and then one for each layer.
    std::array<int, height + 1> homes_, indices_;
    unsigned exists_ = 0;
    struct {
        std::array<Real, View::terms - 1> terms[height][2];
        Real sideways[height][3];
        Real upward[height + 1][2], stiffness[height + 1];
    } kept_;
};

}  // namespace chhs::cuda
