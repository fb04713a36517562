// A grid of blocks, each with cells of its own width. It runs on one rank.
#pragma once

#include <span>
#include <vector>

#include "solver/mesh/block_map.hpp"
#include "solver/mesh/domain.hpp"

namespace chhs {

class RefinedDomain final : public Domain {
public:
    /// It starts with the widest cells everywhere. Throws InputError if there are several ranks.
    RefinedDomain(const Grid& grid, int levels, const Execution& execution, Communicator& ranks, FieldStore declared);

    [[nodiscard]] Index existing_cells() const override { return map_.cells(); }
    [[nodiscard]] Index stored_cells() const override { return capacity_; }
    [[nodiscard]] bool runs_whole_solves() const override { return false; }
    Layers apply_to(const Operator& op, Layers layers) const override;

    /// The field gets its values with the first change of the grid.
    void define(CellField<double> field, FieldDefinition definition) const override;

    void download(const double* field, int first_layer, std::span<double> values) const override;

    /// It asks `saved` for each entry of read_cells() as for a layer.
    void load(double* field, const LayerSource& saved) const override;

    [[nodiscard]] const BlockMap& map() const { return map_; }
    [[nodiscard]] const Blocks& blocks() const { return map_.blocks(); }
    [[nodiscard]] BlockLayout layout(int floor = 0) const;

    /// What stored_cells() would be after a change to a grid with so many slots.
    [[nodiscard]] Index capacity_for(Index slots) const;

    /// Moves every field to another grid, and evaluates the defined ones in the blocks that changed. If memory runs
    /// out, the fields are all whole, and on the grid that map() gives. Fields without values are only given room.
    void change_to(BlockMap next, bool have_values);

    /// The Mark of each block, by its index. `op.marks` is set here.
    std::vector<int> marks(TagCells op);

    /// Gives each cell the mean of its finest ones. If the means of the blocks are known, a block that is one cell
    /// needs no values from the source.
    void fill(double* field, const LayerSource& source, std::span<const double> block_means = {}) const;

    /// The cells that exist: block after block by index, each with x varying fastest.
    [[nodiscard]] std::vector<double> read_cells(const double* field) const;
    void write_cells(std::span<const double> cells, double* field) const;

    /// The level of each cell of some layers of the finest grid.
    void read_levels(Layers layers, std::span<double> values) const;

private:
    /// A table of integers in the back end's memory. It grows as needed.
    struct DeviceTable {
        std::byte* memory = nullptr;
        std::size_t bytes = 0;
    };

    const int* upload(DeviceTable& table, const std::vector<int>& values);
    void fill_block(int index, const CellValue& value, const std::function<double(double)>& transform,
                    std::span<double> slots) const;
    void evaluate(const FieldEntry& field, const Levels& before) const;
    void resize_fields(Index capacity);

    /// Lets `change` rewrite the slots of a field on the host.
    void edit(double* field, const std::function<void(std::span<double>)>& change) const;

    BlockMap map_;
    Index capacity_;
    CellField<double> spare_;  // receives each field in a change of the grid
    DeviceTable table_, next_table_, per_block_;
};

/// Adds the field that a RefinedDomain itself needs.
void declare_regrid_field(FieldStore& store);

}  // namespace chhs
