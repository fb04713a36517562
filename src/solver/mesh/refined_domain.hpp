// A refined grid on a back end: its table, the room of its fields, and their way to and from the host.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "kernels/backend.hpp"
#include "solver/mesh/block_map.hpp"

namespace chhs {

/// Calls its argument with each pointer that owns a field.
using FieldOwners = std::function<void(const std::function<void(double*&)>&)>;

class RefinedMesh {
public:
    /// It starts with the widest cells everywhere.
    RefinedMesh(Backend& backend, const Blocks& blocks);

    [[nodiscard]] const BlockMap& map() const { return map_; }
    [[nodiscard]] const Blocks& blocks() const { return map_.blocks(); }
    [[nodiscard]] BlockLayout layout(int floor = 0) const;

    /// The length of a field.
    [[nodiscard]] Index capacity() const { return capacity_; }

    /// What it would be after a change to a grid with so many slots.
    [[nodiscard]] Index capacity_for(Index slots) const;

    /// Moves every field to another grid. If memory runs out, they are all whole, and on the grid that map() gives.
    /// Fields that have no values yet are only given room.
    void change_to(BlockMap next, const FieldOwners& owners, bool have_values);

    /// Memory that the solvers and the output take turns in. It lasts until the next call.
    std::byte* scratch(std::size_t bytes);

    /// The Mark of each block, by its index. `op.marks` is set here.
    std::vector<int> marks(TagCells op);

    /// Gives each cell the mean of its finest ones. If those of the blocks are known, a block that is one cell needs no
    /// values from the source.
    void fill(double* field, const LayerSource& source, std::span<const double> block_means = {}) const;

    /// Gives `of(that mean)` to the blocks whose level differs from that in `before`, or to all if that is empty.
    void refill(double* field, const CellValue& value, const Levels& before,
                const std::function<double(double)>& of) const;

    /// Some layers of the finest grid, with the value of a wide cell repeated.
    void download(const double* field, int first_layer, std::span<double> values) const;

    /// The cells that exist: block after block by index, each with x varying fastest.
    [[nodiscard]] std::vector<double> read_cells(const double* field) const;
    void write_cells(std::span<const double> cells, double* field) const;

private:
    /// Memory that grows as needed, and forgets its contents when it does.
    struct Room {
        std::byte* memory = nullptr;
        std::size_t bytes = 0;
    };

    std::byte* reserve(Room& room, std::size_t bytes);
    const int* upload(Room& room, const std::vector<int>& values);
    void fill_block(int index, const CellValue& value, const std::function<double(double)>& of,
                    std::span<double> slots) const;
    void resize_fields(Index capacity, const FieldOwners& owners);

    /// Lets `change` rewrite the slots of a field on the host.
    void edit(double* field, const std::function<void(std::span<double>)>& change) const;

    Backend& backend_;
    BlockMap map_;
    Index capacity_;
    double* spare_;  // a field that takes turns with the others in a change
    Room table_, next_table_, per_block_, scratch_;
};

}  // namespace chhs
