// A grid on a back end: a uniform one, divided among ranks, or a refined one. The algorithms see whole fields through
// it.
#pragma once

#include <initializer_list>
#include <memory>
#include <vector>

#include "chhs/simulation.hpp"
#include "grid/geometry.hpp"
#include "kernels/backend.hpp"
#include "parallel/communicator.hpp"
#include "solver/mesh/refined_domain.hpp"

namespace chhs {

BackendTraits traits_of(BackendKind backend, int dims);

class Domain {
public:
    /// `execution` leaves nothing automatic. Throws InputError for a refined grid on several ranks.
    Domain(const Grid& grid, const Execution& execution, Communicator& ranks, int amr_levels = 0);

    /// Null for a uniform grid. Either way, the mesh, the spacing and the counts below are those of the finest cells.
    [[nodiscard]] RefinedMesh* refined() const { return refined_.get(); }

    /// How many levels of a multigrid are refined grids.
    [[nodiscard]] int block_levels() const { return refined_ ? refined_->blocks().side_bits() : 0; }

    [[nodiscard]] const Execution& execution() const { return execution_; }
    [[nodiscard]] Backend& backend() const { return *backend_; }
    [[nodiscard]] const BackendTraits& traits() const { return traits_; }
    [[nodiscard]] bool runs_whole_solves() const {
        return traits_.runs_whole_solves && ranks_.size() == 1 && !refined_;
    }
    [[nodiscard]] Communicator& ranks() const { return ranks_; }
    [[nodiscard]] const std::vector<Layers>& slabs() const { return slabs_; }
    [[nodiscard]] const Mesh& mesh() const { return mesh_; }
    [[nodiscard]] const PerAxis<double>& spacing() const { return mesh_.spacing; }
    [[nodiscard]] double cell_count() const { return double(mesh_.layer_cells()) * mesh_.cells[layer_axis]; }
    [[nodiscard]] double cell_volume() const { return spacing()[0] * spacing()[1] * spacing()[2]; }

    /// The length of a field.
    [[nodiscard]] Index stored_cells() const;

    /// One double per stored cell, zeroed.
    [[nodiscard]] double* new_field() const;

    /// Where a field's first own cell is.
    [[nodiscard]] Index first_own_cell() const { return mesh_.offset(mesh_.owned.first, 0); }

    void apply(const Operator& op) const { apply(op, mesh_.owned); }

    /// To these layers at least.
    void apply(const Operator& op, Layers layers) const;

    /// For an operator that looks at no neighbour: repeating it on the ghosts is cheaper than sending them.
    void apply_with_ghosts(const Operator& op) const { apply(op, mesh_.stored()); }

    /// result = the sum of one to three terms and a constant, ghosts included.
    void combine(double* result, std::initializer_list<Combine::Term> terms, double constant = 0) const;

    /// The latest tallies over the whole grid, with the same bits on every rank.
    [[nodiscard]] Tallies tallies() const;

    /// Fills this rank's cells and the ghosts. Collective.
    void fill(double* field, const LayerSource& source) const;

    /// Calls `visit(first layer, values)` with this rank's layers, a few at a time.
    void for_each_batch(const LayerSource& source,
                        const std::function<void(int, std::span<const double>)>& visit) const;

    /// Only on a uniform grid.
    void upload(std::span<const double> values, double* field, int first_layer) const;

    void download(const double* field, int first_layer, std::span<double> values) const;

    /// Fills the ghosts of a field from the neighbouring ranks.
    void exchange_ghosts(double* field) const;

    /// Fills the ghosts of an array on `mesh`, whose layers the ranks own as `slabs`. If every rank stores all of
    /// `mesh`, it fills the layers of all the other ranks instead.
    void exchange_ghosts(std::byte* array, std::size_t layer_bytes, const Mesh& mesh,
                         const std::vector<Layers>& slabs) const;

private:
    Execution execution_;
    Communicator& ranks_;
    std::vector<Layers> slabs_;
    Mesh mesh_;
    BackendTraits traits_;
    std::unique_ptr<Backend> backend_;
    std::unique_ptr<RefinedMesh> refined_;
};

}  // namespace chhs
