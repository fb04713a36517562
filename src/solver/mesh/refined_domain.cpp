#include "solver/mesh/refined_domain.hpp"

#include <algorithm>
#include <utility>

#include "solver/mesh/slabs.hpp"

namespace chhs {
namespace {

/// Memory grows with a fifth to spare, and is given back once half of it is unused.
Index with_headroom(Index needed, Index held) {
    return needed <= held && 2 * needed >= held ? held : (needed + needed / 5 + 255) / 256 * 256;
}

BlockMap widest_map(const Blocks& blocks) { return {blocks, Levels(blocks.count(), blocks.widest_level())}; }

template <class T>
std::span<std::byte> bytes_of(T* values, Index count) {
    return std::as_writable_bytes(std::span(values, count));
}

}  // namespace

void declare_regrid_field(FieldStore& store) { store.declare({"regrid_target"}); }

RefinedDomain::RefinedDomain(const Grid& grid, int levels, const Execution& execution, Communicator& ranks,
                             FieldStore declared)
    : Domain(grid, execution, ranks, std::move(declared)),
      map_(widest_map(Blocks(grid, levels))),
      capacity_(map_.layout().slots()),
      spare_(fields().get<double>("regrid_target")) {
    require_one_rank(ranks.size());
    allocate_fields(capacity_);
    upload(table_, map_.table());
}

Layers RefinedDomain::apply_to(const Operator& op, Layers /*layers*/) const {
    backend().apply(op, layout());
    return mesh().owned;
}

void RefinedDomain::define(CellField<double> field, FieldDefinition definition) const {
    field.entry().definition = std::move(definition);
}

void RefinedDomain::load(double* field, const LayerSource& saved) const {
    std::vector<double> cells(map_.cells());
    saved(layers_from(0, map_.cells()), cells);
    write_cells(cells, field);
}

BlockLayout RefinedDomain::layout(int floor) const {
    BlockLayout result = map_.layout(floor);
    result.table = reinterpret_cast<const int*>(table_.memory);
    return result;
}

Index RefinedDomain::capacity_for(Index slots) const {
    const Index all_fine = (Index{blocks().count()} + 2 * group_blocks) * blocks().cells(0);
    return std::max(slots, std::min(with_headroom(slots, capacity_), all_fine));
}

void RefinedDomain::change_to(BlockMap next, bool have_values) {
    const Index capacity = capacity_for(next.layout().slots());
    if (capacity > capacity_) resize_fields(capacity);

    std::vector<int> former(next.indices());
    for (int& block : former) block = block == BlockLayout::none ? 0 : map_.numbers()[block];
    Transfer transfer{.from = nullptr, .to = nullptr, .old = layout(), .former = upload(per_block_, former)};
    upload(next_table_, next.table());

    const Levels before = have_values ? map_.levels() : Levels{};
    std::swap(table_, next_table_);
    map_ = std::move(next);
    for (FieldEntry* field : fields().in_memory()) {
        if (have_values && field != &spare_.entry()) {
            transfer.from = field->as<double>();
            transfer.to = spare_.data();
            backend().apply(transfer, layout(), Cells::all);
            spare_.swap_values(CellField<double>(*field));
        }
        evaluate(*field, before);
    }
    if (capacity < capacity_) resize_fields(capacity);
}

void RefinedDomain::resize_fields(Index capacity) {
    scratch().release();
    capacity_ = std::min(capacity_, capacity);  // what all of them have meanwhile
    for (FieldEntry* field : fields().in_memory()) {
        auto* copy = reinterpret_cast<double*>(backend().allocate(capacity * field->value_bytes()));
        backend().apply(Transfer{.from = field->as<double>(), .to = copy, .old = layout(), .former = nullptr}, layout(),
                        Cells::all);
        backend().release(std::exchange(field->memory, copy));
    }
    capacity_ = capacity;
}

const int* RefinedDomain::upload(DeviceTable& table, const std::vector<int>& values) {
    const auto bytes = std::as_bytes(std::span(values));
    if (bytes.size() > table.bytes) {
        backend().release(std::exchange(table, {}).memory);
        const auto size = static_cast<std::size_t>(with_headroom(std::ssize(bytes), 0));
        table = {backend().allocate(size), size};
    }
    backend().on_host({}, {table.memory, bytes.size()},
                      [&](auto /*sent*/, std::span<std::byte> to) { std::ranges::copy(bytes, to.begin()); });
    return reinterpret_cast<const int*>(table.memory);
}

std::vector<int> RefinedDomain::marks(TagCells op) {
    upload(per_block_, std::vector<int>(map_.indices().size()));
    op.marks = reinterpret_cast<int*>(per_block_.memory);
    backend().apply(OnBlocks<TagCells>{op}, layout(), Cells::all);
    std::vector<int> marks(blocks().count());
    backend().on_host(bytes_of(op.marks, layout().blocks()), {}, [&](auto sent, auto /*received*/) {
        const auto* by_number = reinterpret_cast<const int*>(sent.data());
        std::ranges::transform(map_.numbers(), marks.begin(), [&](int number) { return by_number[number]; });
    });
    return marks;
}

void RefinedDomain::edit(double* field, const std::function<void(std::span<double>)>& change) const {
    const std::span<std::byte> bytes = bytes_of(field, layout().slots());
    backend().on_host(bytes, bytes, [&](std::span<const std::byte> sent, std::span<std::byte> received) {
        if (sent.data() != received.data()) std::ranges::copy(sent, received.begin());
        change({reinterpret_cast<double*>(received.data()), received.size() / sizeof(double)});
    });
}

void RefinedDomain::fill_block(int index, const CellValue& value, const std::function<double(double)>& transform,
                               std::span<double> slots) const {
    const int level = map_.levels()[index];
    const Index corner = blocks().corner(index);
    map_.for_each_cell(index, [&](PerAxis<int> at, int slot) {
        const Index first = corner + (blocks().offset(at) << level);
        double sum = 0;
        blocks().for_each_cell(level, [&](PerAxis<int> part) { sum += value(first + blocks().offset(part)); });
        slots[slot] = transform(sum / (1 << level * blocks().dims()));
    });
}

void RefinedDomain::fill(double* field, const LayerSource& source, std::span<const double> block_means) const {
    const CellValue value = cell_by_cell(source, blocks().finest().layer_cells(), blocks().side());
    edit(field, [&](std::span<double> slots) {
        for (int index = 0; index < blocks().count(); ++index) {
            if (block_means.empty() || map_.levels()[index] < blocks().side_bits()) {
                fill_block(index, value, std::identity{}, slots);
            } else {
                map_.for_each_cell(index, [&](PerAxis<int> /*at*/, int slot) { slots[slot] = block_means[index]; });
            }
        }
    });
}

/// Sets a field that has a definition, in the blocks whose level differs from that `before`, or in all if there was
/// none.
void RefinedDomain::evaluate(const FieldEntry& field, const Levels& before) const {
    if (!field.definition) return;
    const FieldDefinition& definition = *field.definition;
    const CellValue value =
        definition.single ? definition.single : cell_by_cell(definition.layers, mesh().layer_cells(), blocks().side());
    edit(field.as<double>(), [&](std::span<double> slots) {
        for (int index = 0; index < blocks().count(); ++index) {
            if (before.empty() || before[index] != map_.levels()[index])
                fill_block(index, value, definition.transform, slots);
        }
    });
}

// The blocks of one level in a layer of blocks have consecutive numbers, so a few copies bring all that is needed.
void RefinedDomain::download(const double* field, int first_layer, std::span<double> values) const {
    const Blocks& all = blocks();
    const Index layer_cells = all.finest().layer_cells();
    const int end_layer = first_layer + static_cast<int>(std::ssize(values) / layer_cells);
    const int first = first_layer / all.side() * all.in_layer(),
              end = ((end_layer - 1) / all.side() + 1) * all.in_layer();
    std::vector<double> slots;
    for (int level = 0; level <= map_.widest_level(); ++level) {
        std::vector<int> indices;
        for (int index = first; index < end; ++index) {
            if (map_.levels()[index] == level) indices.push_back(index);
        }
        if (indices.empty()) continue;
        const auto origin = [&](int index) { return map_.layout().origin(map_.numbers()[index], level); };
        const int start = origin(indices.front()), bits = all.side_bits() - level;
        slots.resize(origin(indices.back()) + (all.cells(level) - 1) * group_blocks + 1 - start);
        backend().download(field + start, std::ssize(slots), 1, std::ssize(slots), slots.data());

        for (const int index : indices) {
            const int bottom = all.place(index, layer_axis) * all.side();
            const double* block = &slots[origin(index) - start];
            const Index corner = all.corner(index) - first_layer * layer_cells;
            for (int layer = std::max(first_layer - bottom, 0); layer < std::min(end_layer - bottom, all.side());
                 ++layer) {
                for (int row = 0; row < (all.dims() == 3 ? all.side() : 1); ++row) {
                    double* line = &values[corner + all.offset({0, layer, row})];
                    for (int x = 0; x < all.side(); ++x)
                        line[x] = block[slot_in_block(all.dims(), bits, {x >> level, layer >> level, row >> level})];
                }
            }
        }
    }
}

std::vector<double> RefinedDomain::read_cells(const double* field) const {
    std::vector<double> cells;
    cells.reserve(map_.cells());
    backend().on_host(std::as_bytes(std::span(field, layout().slots())), {}, [&](auto sent, auto /*received*/) {
        const auto* slots = reinterpret_cast<const double*>(sent.data());
        for (int index = 0; index < blocks().count(); ++index)
            map_.for_each_cell(index, [&](PerAxis<int> /*at*/, int slot) { cells.push_back(slots[slot]); });
    });
    return cells;
}

void RefinedDomain::write_cells(std::span<const double> cells, double* field) const {
    edit(field, [&](std::span<double> slots) {
        auto next = cells.begin();
        for (int index = 0; index < blocks().count(); ++index)
            map_.for_each_cell(index, [&](PerAxis<int> /*at*/, int slot) { slots[slot] = *next++; });
    });
}

void RefinedDomain::read_levels(Layers layers, std::span<double> values) const {
    const Blocks& all = blocks();
    auto next = values.begin();
    for (int layer = layers.first; layer < layers.end; ++layer) {
        for (int row = 0; row < mesh().cells[row_axis]; ++row) {
            const int first = layer / all.side() * all.in_layer() + row / all.side() * all.along(x_axis);
            for (int x = 0; x < all.along(x_axis); ++x) next = std::fill_n(next, all.side(), map_.levels()[first + x]);
        }
    }
}

}  // namespace chhs
