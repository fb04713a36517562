// One multigrid pass over a tile of a 2D level, in shared memory.
//
// Overlapped tiling (temporal blocking): a tile loads a halo (`margin`) around the cells that it owns, and computes it
// redundantly. So the prolongation, all the sweeps and the restriction take one trip through global memory. Each
// half-sweep invalidates one more cell of the halo. A thread has one pair of cells in each of a few layers.
//
// An odd number of layers is padded with a dummy layer, as an odd row is with a dummy cell. A cell's colour then
// follows from its position in the tile, and a thread can keep its coefficients in registers.
#pragma once

#include "kernels/cuda/pass_view.cuh"

namespace chhs::cuda {

/// A `Plain` tile is for a level without seams (odd periodic axes), and keeps its coefficients in registers. Doubles
/// would not fit.
template <class Equations, bool Finest, bool Plain>
class PlaneTile {
    static constexpr int height = Finest && !Plain ? 2 : 4;  // of a thread's part: what the registers allow

public:
    using View = PassView<Equations, Finest>;
    static constexpr int layers = 48, threads = layers / height * warp;
    static constexpr int least_blocks = Finest ? blocks_to_fill(threads) : 1;

    using Correction = typename View::Correction;
    using Shared = typename View::Shared;
    /// The corrections. A plain tile also keeps its first terms here, for lack of registers.
    using Storage = Shared[Plain ? 2 : 1][layers][2][warp];

    struct Tiling {
        int margin;  ///< in pairs along x, and in pairs of layers
        int across, count;

        explicit Tiling(const View& view) : margin(view.pass.sweeps + 1) {
            const Layers owned = view.level.mesh.owned;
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
                 line_),
          own_(place_of(line_, 0, place_.lane)),
          beside_{place_of(line_, place_.neighbour(0, 0, mesh_.has_seam(x_axis)).half, place_.lane_before),
                  place_of(line_, 0, place_.lane_after)},
          beyond_{place_of(max(line_ - 1, 0), 0, place_.lane),
                  place_of(min(line_ + height, layers - 1), 0, place_.lane)} {}

    /// Every thread of the block calls it.
    template <class Sums>
    __device__ void run(Sums& sums) {
        const bool needed = first_ < mesh_.owned.end + margin_;
        if (needed) load();
        __syncthreads();
        // Without a seam, the outermost layer of the halo need not be relaxed.
        const int last_half_sweep = needed ? min(line_ + height - 1, layers - 1 - line_) - (Plain ? 1 : 0) : 0;
        for (int half_sweep = 1; half_sweep <= 2 * view_.pass.sweeps; ++half_sweep) {
            const bool works = half_sweep <= last_half_sweep;
            hide_invariants();
            view_.pass.half(half_sweep, 0, 0) == 0 ? relax<0>(works) : relax<1>(works);
            __syncthreads();
        }
        if (!place_.owned) return;
        hide_invariants();
        const int first = max(margin_ - line_, mesh_.owned.first - first_),
                  end = min(layers - margin_ - line_, mesh_.owned.end - first_);
        if (view_.pass.restricts) restrict_layers(first, end);
        for_each_index<height>([&](int i) {
            if (i >= first && i < end) view_.finish(first_ + i, 0, place_, {cell(own_, i, 0), cell(own_, i, 1)}, sums);
        });
    }

private:
    using Real = typename View::Real;
    static constexpr int terms = View::terms, parts = View::parts;
    using Known = Coefficients<Real, 2, terms>;

    struct Layer {
        int home;   // where its values are stored. A dummy layer uses those of the layer below
        int index;  // inside the grid
        bool exists;
    };

    __device__ Layer layer_at(int at) const {
        const Layers stored = mesh_.stored();
        const int extent = mesh_.cells[layer_axis], period = extent + extent % 2;
        const int turns = floor_div(at, period), index = min(at - turns * period, extent - 1);
        return {mesh_.ghosts == 0 ? index : min(max(index + turns * extent, stored.first), stored.end - 1), index,
                at - turns * period < extent && (turns == 0 || mesh_.periodic[layer_axis])};
    }

    __device__ void find_layers() {
        const Layers stored = mesh_.stored();
        layers_exist_ = (2 << height) - 1;
        for_each_index<height + 1>([&](int above) { homes_[above] = indices_[above] = first_ + above - 1; });
        if (first_ <= max(stored.first, 0) || first_ + height > min(stored.end, mesh_.cells[layer_axis])) {
            for_each_index<height + 1>([&](int above) {
                const Layer layer = layer_at(first_ + above - 1);
                homes_[above] = layer.home;
                indices_[above] = layer.index;
                if (!layer.exists) layers_exist_ &= ~(1 << above);
            });
        }
        cells_exist_ = !place_.inside ? 0 : layers_exist_ | (place_.has_second ? layers_exist_ << (height + 1) : 0);
    }

    __device__ void load() {
        find_layers();
        std::array<int, height> homes;
        for_each_index<height>([&](int i) { homes[i] = homes_[i + 1]; });
        const auto x = view_.start(homes, 0, place_);
        for_each_index<2 * height>([&](int k) { cell(own_, k / 2, k % 2) = x[k / 2][k % 2]; });
        if constexpr (Plain) {
            make_opaque(homes_), make_opaque(place_.pair);
            asm volatile("" ::: "memory");  // the loads above and those below would not fit in the registers together
            for_each_index<2 * height>([&](int k) {
                const int i = k / 2, half = k % 2;
                const Known known = load_coefficients(i, half);
                Correction first;
                for_each_index<terms>([&](int term) {
                    (term < parts ? first[term] : kept_.terms[i][half][term - parts]) = known.terms[term];
                });
                cell(own_, layers + i, half) = first;
                for_each_index<2>([&](int side) {
                    if (side == 1 || half == 0) kept_.sideways[i][half + side] = known.conductance[side];
                    if (side == 1 || i == 0) kept_.upward[i + side][half] = known.conductance[2 + side];
                    if (side == 1 || half == 0)
                        kept_.sideways_stiffness[half + side] =
                            side == 0 ? known.extent[0].below : known.extent[0].above;
                    if (side == 1 || i == 0)
                        kept_.upward_stiffness[i + side] = side == 0 ? known.extent[1].below : known.extent[1].above;
                });
            });
        }
    }

    __device__ void hide_invariants() {
        make_opaque(own_), make_opaque(beside_), make_opaque(beyond_), make_opaque(cells_exist_);
        if constexpr (!Plain) {
            make_opaque(homes_), make_opaque(indices_), make_opaque(layers_exist_), make_opaque(place_.pair),
                make_opaque(place_.x_before);
        } else if constexpr (Finest) {
            make_opaque(kept_.terms), make_opaque(kept_.sideways), make_opaque(kept_.upward);
            make_opaque(kept_.sideways_stiffness), make_opaque(kept_.upward_stiffness);
        }
    }

    /// `place` is in bytes.
    __device__ Shared& cell(int place, int i, int half) const {
        return reinterpret_cast<Shared*>(reinterpret_cast<char*>(shared_) + place)[(2 * i + half) * warp];
    }

    __device__ static int place_of(int line, int half, int lane) {
        return ((2 * line + half) * warp + lane) * sizeof(Correction);
    }

    __device__ bool cell_exists(int i, int half) const { return (cells_exist_ & 2 << (half * (height + 1) + i)) != 0; }
    __device__ bool layer_exists(int i) const { return (layers_exist_ & 1 << (i + 1)) != 0; }

    /// Selects without a dynamic index, which would move the array from registers to local memory.
    __device__ static int pick(const std::array<int, height + 1>& values, int index) {
        int result = 0;
        for_each_index<height + 1>([&](int i) { result = i == index ? values[i] : result; });
        return result;
    }

    __device__ Known load_coefficients(int i, int half) const {
        const Level<Real>& level = view_.level;
        const PairColumn<Real, terms> own_terms(level.terms, 0, place_.pair);
        const typename View::Conductances faces(level.conductance, 0, place_.pair),
            before(level.conductance, 0, place_.x_before >> 1, place_.x_before & 1);
        const int home = pick(homes_, i + 1);
        Known known;
        for_each_index<terms>([&](int k) { known.terms[k] = own_terms(home, half, k); });
        known.conductance = {half == 0 ? before(home, 0, x_axis) : faces(home, 0, x_axis), faces(home, half, x_axis),
                             faces(pick(homes_, i), half, layer_axis), faces(home, half, layer_axis)};
        known.extent = {level.extent(x_axis, 2 * place_.pair + half), level.extent(layer_axis, pick(indices_, i + 1))};
        return known;
    }

    __device__ Known coefficients(int i, int half) {
        Known known = load_coefficients(i, half);
        if constexpr (Plain) {  // only the cell widths of the loaded coefficients are used
            const Correction first = cell(own_, layers + i, half);
            for_each_index<terms>(
                [&](int k) { known.terms[k] = k < parts ? first[k] : kept_.terms[i][half][k - parts]; });
            known.conductance = {kept_.sideways[i][half], kept_.sideways[i][half + 1], kept_.upward[i][half],
                                 kept_.upward[i + 1][half]};
            known.extent = {
                {{known.extent[0].width, kept_.sideways_stiffness[half], kept_.sideways_stiffness[half + 1]},
                 {known.extent[1].width, kept_.upward_stiffness[i], kept_.upward_stiffness[i + 1]}}};
        }
        return known;
    }

    __device__ std::array<Correction, 4> neighbours(int i, int half) const {
        std::array<Correction, 4> next;
        for_each_index<2>([&](int side) {
            const int step = 2 * side - 1;
            next[side] = side == half ? cell(beside_[side], i, 0) : cell(own_, i, 1 - half);
            next[2 + side] =
                i + step < 0 || i + step == height ? cell(beyond_[side], 0, half) : cell(own_, i + step, half);
            if constexpr (!Plain) {
                if (side == 1 && half == 0 && !place_.has_second && mesh_.has_seam(x_axis))
                    next[side] = cell(beside_[1], i, 0);
                const int across = line_ + i + 2 * step;
                if (i % 2 == 0 && mesh_.has_seam(layer_axis) && !layer_exists(i + step) && across >= 0 &&
                    across < layers) {
                    next[2 + side] = cell(own_, i + 2 * step, half);
                }
            }
        });
        return next;
    }

    /// Relaxes the cells of half `First` in the thread's first layer, and those of the same colour above. At a seam,
    /// neighbours have the same colour, so all threads must read before any writes.
    template <int First>
    __device__ void relax(bool works) {
        std::array<Correction, height> relaxed;
        const auto write = [&](int i) {
            if (cell_exists(i, (First + i) % 2)) cell(own_, i, (First + i) % 2) = relaxed[i];
        };
        if (works) {
            for_each_index<height>([&](int i) {
                const int half = (First + i) % 2;
                relaxed[i] = Equations::template relaxed<Finest>(coefficients(i, half), cell(own_, i, half).load(),
                                                                 neighbours(i, half));
                if (Plain) write(i);
            });
        }
        if (Plain) return;
        __syncthreads();
        if (works) for_each_index<height>(write);
    }

    /// Restricts the thread's layers [first, end). Loaded coefficients leave registers for only one cell at a time.
    __device__ void restrict_layers(int first, int end) {
        const PerAxis<bool>& halved = view_.level.halved;
        std::array<Real, Equations::terms> family{};  // the children of one coarse cell
#pragma unroll(Plain ? 2 * height : 1)
        for (int k = 0; k < 2 * height; ++k) {
            const int i = k / 2, half = k % 2;
            if (i < first || i >= end || !place_.has(half)) continue;
            const auto more = Equations::template restricted<Finest>(coefficients(i, half), cell(own_, i, half).load(),
                                                                     neighbours(i, half));
            for_each_index<Equations::terms>([&](int term) { family[term] += more[term]; });

            const bool more_beside = half == 0 && place_.has_second,
                       more_above = i % 2 == 0 && halved[layer_axis] && i + 1 < end;
            if (halved[x_axis] && (more_beside || more_above)) continue;
            view_.add_to_coarse(first_ + i, 0, 2 * place_.pair + half, family,
                                i % 2 == 1 && halved[layer_axis] && !halved[x_axis]);
            family = {};
        }
    }

    const View& view_;
    const Mesh& mesh_;
    Storage& shared_;
    int margin_;  // in cells
    PairPlace place_;
    int line_;   // the thread's first layer in the tile,
    int first_;  // and in the grid that is padded to an even number

    // Places in shared memory: of the thread's first cell, of its neighbours along x, and of those below and above.
    int own_;
    std::array<int, 2> beside_, beyond_;

    // The arrays start at the layer below the thread's first. `cells_exist_` has the bits of half 0, then of half 1.
    std::array<int, height + 1> homes_, indices_;
    unsigned layers_exist_ = 0, cells_exist_ = 0;
    struct {
        std::array<Real, terms - parts> terms[height][2];
        Real sideways[height][3], upward[height + 1][2];
        Real sideways_stiffness[3], upward_stiffness[height + 1];
    } kept_;
};

}  // namespace chhs::cuda
