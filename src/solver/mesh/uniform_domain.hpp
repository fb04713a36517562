// A grid of equal cells. Each rank holds a slab of its layers, and a ghost layer of each neighbour.
#pragma once

#include "solver/mesh/domain.hpp"

namespace chhs {

class UniformDomain final : public Domain {
public:
    UniformDomain(const Grid& grid, const Execution& execution, Communicator& ranks, FieldStore declared = {});

    [[nodiscard]] Index existing_cells() const override { return mesh().layer_cells() * mesh().cells[layer_axis]; }
    [[nodiscard]] Index stored_cells() const override { return mesh().stored_lines() * mesh().cells[x_axis]; }
    [[nodiscard]] bool runs_whole_solves() const override { return traits().runs_whole_solves && ranks().size() == 1; }
    Layers apply_to(const Operator& op, Layers layers) const override;
    void define(CellField<double> field, FieldDefinition definition) const override;
    void download(const double* field, int first_layer, std::span<double> values) const override;
    void load(double* field, const LayerSource& saved) const override;

    void upload(std::span<const double> values, double* field, int first_layer) const;

    /// A zeroed field that is not in the store. It lasts as long as the domain.
    [[nodiscard]] double* new_field() const;

    /// Where a field's first own cell is.
    [[nodiscard]] Index first_own_cell() const { return mesh().offset(mesh().owned.first, 0); }
};

}  // namespace chhs
