#include "solver/hierarchy.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "kernels/equations/phase.hpp"
#include "solver/cycle.hpp"

namespace chhs {
namespace {

/// Below this many cells, a level costs less to repeat on every rank than its messages would.
constexpr Index smallest_divided_level = 8192;

/// A few unused rows keep the same rows of successive layers from fighting over the same sets of a CPU's cache.
template <class Real>
SplitArray<Real> array_on(const Level<Real>& level, int components) {
    const Index rows = level.mesh.cells[row_axis], unused = rows < 32 ? 0 : std::min<Index>(rows / 16, 7) | 1;
    const Index row_size = Index{(level.pairs() + group_pairs - 1) / group_pairs} * 2 * group_pairs * components;
    return {.components = components,
            .first_layer = level.mesh.stored().first,
            .row_size = row_size,
            .layer_size = row_size * (rows + unused)};
}

/// Only the axes whose cells are within sqrt(2) of the thinnest are halved, so that cells tend to cubes.
template <class Real>
PerAxis<bool> axes_to_halve(const Level<Real>& level) {
    const auto size = [&](int axis) {
        return level.mesh.cells[axis] > 1 ? level.mesh.spacing[axis] * level.width[axis]
                                          : std::numeric_limits<double>::infinity();
    };
    const double limit = 1.42 * std::min({size(0), size(1), size(2)});
    return {size(0) < limit, size(1) < limit, size(2) < limit};
}

template <class Real, class Visit>
void for_each_array(std::vector<Level<Real>>& levels, const Visit& visit) {
    for (Level<Real>& level : levels) {
        const auto with_size = [&](SplitArray<Real>& array) {
            visit(array, (array.layer_size * level.mesh.stored().count() + 63) / 64 * 64);
        };
        with_size(level.conductance);
        with_size(level.terms);
        std::ranges::for_each(level.corrections, with_size);
    }
}

}  // namespace

template <class Real>
Hierarchy<Real>::Hierarchy(System system, const Mesh& fields, double epsilon, std::vector<LayerRange> slabs, int rank,
                           const BackendTraits& traits)
    : epsilon_(epsilon), levels_(1), slabs_{std::move(slabs)} {
    Level<Real>& finest = levels_[0];
    finest.system = system;
    finest.mesh = fields;
    finest.mesh.ghosts = fields.ghosts > 0 ? 2 * traits.sweeps_per_pass + 1 : 0;
    finest.width = finest.last_width = {1, 1, 1};
    while (std::ranges::max(levels_.back().mesh.cells) > 1) add_coarser_level(rank);

    for (Level<Real>& level : levels_) {
        level.finest = &level == levels_.data();
        for (int axis = 0; axis < 3; ++axis) {
            level.stiffness[axis] =
                Real(epsilon * epsilon / (fields.spacing[axis] * fields.spacing[axis] * level.width[axis]));
        }
        const bool phase = system == System::phase;
        level.conductance = array_on(level, fields.dims);
        level.terms = array_on(level, !phase ? 1 : level.finest ? b_term + 1 : a_term + 1);
        std::fill_n(level.corrections.begin(), buffers_of(level.finest, system, traits),
                    array_on(level, phase ? 2 : 1));
    }
    for_each_array(levels_, [&](SplitArray<Real>& /*array*/, Index size) { values_ += size; });
}

template <class Real>
void Hierarchy<Real>::add_coarser_level(int rank) {
    Level<Real> coarse = levels_.back();
    Level<Real>& fine = levels_.back();
    fine.halved = axes_to_halve(fine);
    for (int axis = 0; axis < 3; ++axis) {
        if (!fine.halved[axis]) continue;
        const int cells = fine.mesh.cells[axis];
        coarse.mesh.cells[axis] = (cells + 1) / 2;
        coarse.mesh.periodic[axis] = fine.mesh.periodic[axis] && cells > 2;  // a lone cell has no neighbour
        coarse.width[axis] = 2 * fine.width[axis];
        coarse.last_width[axis] = fine.last_width[axis] + (cells % 2 == 0 ? fine.width[axis] : 0);
    }

    std::vector<LayerRange> slabs = fine.mesh.ghosts > 0 ? slabs_.back() : std::vector{fine.mesh.owned};
    for (LayerRange& slab : slabs) slab = {fine.parent(layer_axis, slab.first), fine.parent(layer_axis, slab.end)};
    const bool stays_divided = slabs.size() > 1 &&
                               coarse.mesh.layer_cells() * coarse.mesh.cells[layer_axis] >= smallest_divided_level &&
                               std::ranges::all_of(slabs, [](LayerRange slab) { return slab.first % 2 == 0; });
    coarse.mesh.owned = stays_divided ? slabs[rank] : LayerRange{0, coarse.mesh.cells[layer_axis]};
    coarse.mesh.ghosts = stays_divided ? fine.mesh.ghosts : 0;
    levels_.push_back(coarse);
    slabs_.push_back(std::move(slabs));
}

template <class Real>
void Hierarchy<Real>::place(std::byte* memory) {
    auto* next = reinterpret_cast<Real*>(memory);
    for_each_array(levels_, [&](SplitArray<Real>& array, Index size) {
        array.data = next;
        next += size;
    });
}

template <class Real>
int Hierarchy<Real>::depth_for(double conductance, double slope) const {
    const auto solved_by_smoothing = [&](const Level<Real>& level) {
        double laplacian = 0;  // its diagonal
        for (int axis = 0; axis < 3; ++axis) {
            const double size = level.mesh.spacing[axis] * level.width[axis];
            if (level.mesh.cells[axis] > 1) laplacian += 2 / (size * size);
        }
        return conductance * laplacian * (slope + epsilon_ * epsilon_ * laplacian) < 1;
    };
    return static_cast<int>(std::find_if(levels_.begin(), levels_.end() - 1, solved_by_smoothing) - levels_.begin()) +
           1;
}

template class Hierarchy<float>;
template class Hierarchy<double>;

}  // namespace chhs
