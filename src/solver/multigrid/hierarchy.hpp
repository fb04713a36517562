// The levels of the multigrid: their shapes, who owns their layers, and where their arrays lie.
#pragma once

#include <vector>

#include "kernels/backend.hpp"
#include "solver/mesh/block_map.hpp"

namespace chhs {

template <class Real>
class Hierarchy {
public:
    /// Halves the grid down to one cell. The levels have no memory until place(), or, the first `block_levels` of them
    /// on a refined grid, until place_on().
    Hierarchy(System system, const Mesh& fields, double epsilon, std::vector<Layers> slabs, int rank,
              const BackendTraits& traits, int block_levels = 0);

    [[nodiscard]] std::size_t bytes() const { return values_ * sizeof(Real); }
    void place(std::byte* memory);

    [[nodiscard]] std::size_t bytes_on(const BlockMap& map) const;
    void place_on(const BlockMap& map, std::byte* memory);

    /// In all the arrays of a level.
    [[nodiscard]] int values_per_cell(int level) const;

    [[nodiscard]] const std::vector<Level<Real>>& levels() const { return levels_; }

    /// The layers of a level that each rank computes from the level above. Thin levels are then stored whole by
    /// every rank, and those below them have a single slab.
    [[nodiscard]] const std::vector<Layers>& slabs(int level) const { return slabs_[level]; }

    /// How many levels are needed where the conductance is at most `conductance` and the cubic's slope `slope`. On
    /// the last of them the identity outweighs the fourth-order operator, so smoothing alone solves it.
    [[nodiscard]] int depth_for(double conductance, double slope) const;

private:
    void add_coarser_level(int rank);

    double epsilon_;
    int block_levels_;
    std::vector<Level<Real>> levels_;
    std::vector<std::vector<Layers>> slabs_;
    std::size_t values_ = 0;
};

}  // namespace chhs
