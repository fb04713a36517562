// A grid on a back end, with its fields. Through it the algorithms see whole fields, on a uniform grid that is divided
// among ranks and on a refined one alike.
#pragma once

#include <initializer_list>
#include <memory>
#include <vector>

#include "chhs/simulation.hpp"
#include "grid/geometry.hpp"
#include "kernels/backend.hpp"
#include "parallel/communicator.hpp"
#include "solver/mesh/field_store.hpp"
#include "solver/mesh/scratch_arena.hpp"

namespace chhs {

BackendTraits traits_of(BackendKind backend, int dims);

/// Its constness is that of the grid: a const Domain still lets the values of its fields change.
class Domain {
public:
    Domain(const Domain&) = delete;
    virtual ~Domain() = default;

    [[nodiscard]] const Execution& execution() const { return execution_; }
    [[nodiscard]] Backend& backend() const { return *backend_; }
    [[nodiscard]] const BackendTraits& traits() const { return traits_; }
    [[nodiscard]] Communicator& ranks() const { return ranks_; }
    [[nodiscard]] const std::vector<Layers>& slabs() const { return slabs_; }
    [[nodiscard]] FieldStore& fields() const { return fields_; }
    [[nodiscard]] ScratchArena& scratch() const { return scratch_; }

    // These describe the finest cells, as if they filled the box.
    [[nodiscard]] const Mesh& mesh() const { return mesh_; }
    [[nodiscard]] const PerAxis<double>& spacing() const { return mesh_.spacing; }
    [[nodiscard]] double cell_count() const { return double(mesh_.layer_cells()) * mesh_.cells[layer_axis]; }
    [[nodiscard]] double cell_volume() const { return spacing()[0] * spacing()[1] * spacing()[2]; }

    /// How many cells the grid has now.
    [[nodiscard]] virtual Index existing_cells() const = 0;

    /// The length of a field.
    [[nodiscard]] virtual Index stored_cells() const = 0;

    /// Whether the back end can be left a whole solve, so that the host need not wait for its parts.
    [[nodiscard]] virtual bool runs_whole_solves() const = 0;

    /// Applies an operator to these layers at least, and returns those that it covered.
    virtual Layers apply_to(const Operator& op, Layers layers) const = 0;

    void apply(const Operator& op) const { apply_to(op, mesh_.owned); }

    /// For an operator that reads no neighbour. Repeating it on the ghost layers is cheaper than sending them.
    void apply_with_ghosts(const Operator& op) const { apply_to(op, mesh_.stored()); }

    /// result = the sum of one to three terms and a constant, ghost layers included.
    void combine(double* result, std::initializer_list<Combine::Term> terms, double constant = 0) const;

    /// The latest tallies over the whole grid, with the same bits on every rank.
    [[nodiscard]] Tallies tallies() const;

    /// Gives its values to a field that never changes, now and on any later grid. Collective.
    virtual void define(CellField<double> field, FieldDefinition definition) const = 0;

    /// Copies some layers of the finest grid to the host. The value of a wide cell is repeated.
    virtual void download(const double* field, int first_layer, std::span<double> values) const = 0;

    /// Fills a field with the values that a checkpoint holds of it. Collective.
    virtual void load(double* field, const LayerSource& saved) const = 0;

    /// Calls `visit(first layer, values)` with this rank's layers, a few at a time.
    void for_each_batch(const LayerSource& source,
                        const std::function<void(int, std::span<const double>)>& visit) const;

    /// Fills the ghost layers of a field from the neighbouring ranks.
    void exchange_ghosts(double* field) const;

    /// The same for an array on `mesh`, whose layers the ranks own as `slabs`. If every rank stores all of `mesh`, it
    /// fills the layers of all the other ranks instead.
    void exchange_ghosts(std::byte* array, std::size_t layer_bytes, const Mesh& mesh,
                         const std::vector<Layers>& slabs) const;

protected:
    /// `execution` leaves nothing automatic.
    Domain(const Grid& grid, const Execution& execution, Communicator& ranks, FieldStore fields);

    /// Gives each field zeroed memory for so many cells.
    void allocate_fields(Index cells);

private:
    Execution execution_;
    Communicator& ranks_;
    std::vector<Layers> slabs_;
    Mesh mesh_;
    BackendTraits traits_;
    std::unique_ptr<Backend> backend_;
    mutable FieldStore fields_;
    mutable ScratchArena scratch_;
};

}  // namespace chhs
