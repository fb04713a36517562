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

/// Half rows start on cache lines, unless they are shorter than one.
int half_pitch_for(int pairs) {
    const int alignment = static_cast<int>(std::min(16U, std::bit_ceil(pairs + 2U)));
    return ((pairs + 1) / alignment + 1) * alignment;
}

/// Only the axes whose cells are within sqrt(2) of the thinnest are halved, so that cells tend to cubes.
template <class Real>
PerAxis<bool> axes_to_halve(const Level<Real>& level, const PerAxis<double>& spacing) {
    const auto size = [&](int axis) {
        return level.mesh.cells[axis] > 1 ? spacing[axis] * level.width[axis] : std::numeric_limits<double>::infinity();
    };
    const double limit = 1.42 * std::min({size(0), size(1), size(2)});
    return {size(0) < limit, size(1) < limit, size(2) < limit};
}

template <class Real, class Visit>
void for_each_array(std::vector<Level<Real>>& levels, const Visit& visit) {
    for (Level<Real>& level : levels) {
        const auto with_size = [&](SplitArray<Real>& array) {
            visit(array, (array.line_size() * level.mesh.stored_lines() + 63) / 64 * 64);
        };
        with_size(level.conductance);
        with_size(level.terms);
        std::ranges::for_each(level.corrections, with_size);
    }
}

}  // namespace

template <class Real>
Hierarchy<Real>::Hierarchy(System system, const Mesh& fields, const PerAxis<double>& spacing, double epsilon,
                           std::vector<LayerRange> slabs, int rank, int sweeps_per_pass)
    : spacing_(spacing), epsilon_(epsilon), levels_(1), slabs_{std::move(slabs)} {
    Level<Real>& finest = levels_[0];
    finest.system = system;
    finest.mesh = fields;
    finest.mesh.ghosts = fields.ghosts > 0 ? 2 * sweeps_per_pass + 1 : 0;
    finest.width = finest.last_width = {1, 1, 1};
    while (std::ranges::max(levels_.back().mesh.cells) > 1) add_coarser_level(rank);

    for (Level<Real>& level : levels_) {
        level.finest = &level == levels_.data();
        for (int axis = 0; axis < 3; ++axis) {
            level.stiffness[axis] = Real(epsilon * epsilon / (spacing[axis] * spacing[axis] * level.width[axis]));
        }
        const int pitch = half_pitch_for(level.pairs());
        level.conductance = {nullptr, fields.dims, pitch};
        const bool phase = system == System::phase;
        level.terms = {nullptr, !phase ? 1 : level.finest ? b_term + 1 : a_term + 1, pitch};
        const int buffers = level.finest ? finest_buffers(system, sweeps_per_pass) : 2;
        std::fill_n(level.corrections.begin(), buffers, SplitArray<Real>{nullptr, phase ? 2 : 1, pitch});
    }
    for_each_array(levels_, [&](SplitArray<Real>& /*array*/, Index size) { values_ += size; });
}

template <class Real>
void Hierarchy<Real>::add_coarser_level(int rank) {
    Level<Real> coarse = levels_.back();
    Level<Real>& fine = levels_.back();
    fine.halved = axes_to_halve(fine, spacing_);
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
            const double size = spacing_[axis] * level.width[axis];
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
