#include "solver/multigrid/hierarchy.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "kernels/equations/phase.hpp"
#include "solver/multigrid/cycle.hpp"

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

template <class AnyLevel, class Visit>
void for_each_array(AnyLevel& level, const Visit& visit) {
    visit(level.conductance);
    visit(level.terms);
    std::ranges::for_each(level.corrections, visit);
}

template <class Real>
Index size_of(const SplitArray<Real>& array, const Level<Real>& level) {
    return (array.layer_size * level.mesh.stored().count() + 63) / 64 * 64;
}

/// The arrays of a refined level start at different places in a page, so as not to share the sets of a cache.
Index size_on(const BlockMap& map, int level, int components) {
    return (Index{map.layout(level).slots()} * components + 1023) / 1024 * 1024 + 192;
}

}  // namespace

template <class Real>
Hierarchy<Real>::Hierarchy(System system, const Mesh& fields, double epsilon, std::vector<Layers> slabs, int rank,
                           const BackendTraits& traits, int block_levels)
    : epsilon_(epsilon), block_levels_(block_levels), levels_(1), slabs_{std::move(slabs)} {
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
        const bool phase = system == System::phase, refined = &level < &levels_[block_levels];
        const auto array = [&](int components) {
            return refined ? SplitArray<Real>{.components = components} : array_on(level, components);
        };
        level.conductance = array(refined ? 2 * fields.dims : fields.dims);
        level.terms = array(!phase ? 1 : level.finest ? quadratic_term + 1 : linear_term + 1);
        std::fill_n(level.corrections.begin(), buffers_of(level.finest, system, traits_on_level(traits, refined)),
                    array(phase ? 2 : 1));
        for_each_array(level, [&](const SplitArray<Real>& placed) { values_ += size_of(placed, level); });
    }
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

    std::vector<Layers> slabs = fine.mesh.ghosts > 0 ? slabs_.back() : std::vector{fine.mesh.owned};
    for (Layers& slab : slabs) slab = {fine.parent(layer_axis, slab.first), fine.parent(layer_axis, slab.end)};
    const bool stays_divided = slabs.size() > 1 &&
                               coarse.mesh.layer_cells() * coarse.mesh.cells[layer_axis] >= smallest_divided_level &&
                               std::ranges::all_of(slabs, [](Layers slab) { return slab.first % 2 == 0; });
    coarse.mesh.owned = stays_divided ? slabs[rank] : Layers{0, coarse.mesh.cells[layer_axis]};
    coarse.mesh.ghosts = stays_divided ? fine.mesh.ghosts : 0;
    levels_.push_back(coarse);
    slabs_.push_back(std::move(slabs));
}

template <class Real>
void Hierarchy<Real>::place(std::byte* memory) {
    auto* next = reinterpret_cast<Real*>(memory);
    for (Level<Real>& level : std::span(levels_).subspan(block_levels_)) {
        for_each_array(
            level, [&](SplitArray<Real>& array) { array.data = std::exchange(next, next + size_of(array, level)); });
    }
}

template <class Real>
std::size_t Hierarchy<Real>::bytes_on(const BlockMap& map) const {
    Index values = 0;
    for (int index = 0; index < block_levels_; ++index) {
        for_each_array(levels_[index], [&](const auto& array) { values += size_on(map, index, array.components); });
    }
    return values * sizeof(Real);
}

template <class Real>
void Hierarchy<Real>::place_on(const BlockMap& map, std::byte* memory) {
    auto* next = reinterpret_cast<Real*>(memory);
    for (int index = 0; index < block_levels_; ++index) {
        for_each_array(levels_[index], [&](SplitArray<Real>& array) {
            array.data = std::exchange(next, next + size_on(map, index, array.components));
        });
    }
}

template <class Real>
int Hierarchy<Real>::values_per_cell(int level) const {
    int values = 0;
    for_each_array(levels_.at(level), [&](const auto& array) { values += array.components; });
    return values;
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
