#include "solver/mesh/refined_domain.hpp"

#include <algorithm>
#include <utility>

namespace chhs {
namespace {

/// Memory grows with a fifth to spare, and is given back once half of it is unused.
Index with_headroom(Index needed, Index held) {
    return needed <= held && 2 * needed >= held ? held : (needed + needed / 5 + 255) / 256 * 256;
}

template <class T>
std::span<std::byte> bytes_of(T* values, Index count) {
    return std::as_writable_bytes(std::span(values, count));
}

}  // namespace

RefinedMesh::RefinedMesh(Backend& backend, const Blocks& blocks)
    : backend_(backend),
      map_(blocks, Levels(blocks.count(), blocks.widest_level())),
      capacity_(map_.layout().slots()),
      spare_(reinterpret_cast<double*>(backend.allocate(capacity_ * sizeof(double)))) {
    upload(table_, map_.table());
}

BlockLayout RefinedMesh::layout(int floor) const {
    BlockLayout result = map_.layout(floor);
    result.table = reinterpret_cast<const int*>(table_.memory);
    return result;
}

Index RefinedMesh::capacity_for(Index slots) const {
    const Index all_fine = (Index{blocks().count()} + 2 * group_blocks) * blocks().cells(0);
    return std::max(slots, std::min(with_headroom(slots, capacity_), all_fine));
}

void RefinedMesh::change_to(BlockMap next, const FieldOwners& owners, bool have_values) {
    const Index capacity = capacity_for(next.layout().slots());
    if (capacity > capacity_) resize_fields(capacity, owners);

    std::vector<int> former(next.indices());
    for (int& block : former) block = block == BlockLayout::none ? 0 : map_.numbers()[block];
    Transfer transfer{.from = nullptr, .to = nullptr, .old = layout(), .former = upload(per_block_, former)};
    upload(next_table_, next.table());

    std::swap(table_, next_table_);
    map_ = std::move(next);
    owners([&](double*& field) {
        if (!have_values) return;
        transfer.from = field;
        transfer.to = spare_;
        backend_.apply(transfer, layout(), Cells::all);
        std::swap(field, spare_);
    });
    if (capacity < capacity_) resize_fields(capacity, owners);
}

void RefinedMesh::resize_fields(Index capacity, const FieldOwners& owners) {
    reserve(scratch_, 0);
    capacity_ = std::min(capacity_, capacity);  // what all of them have meanwhile
    const auto resize = [&](double*& field) {
        auto* copy = reinterpret_cast<double*>(backend_.allocate(capacity * sizeof(double)));
        backend_.apply(Transfer{.from = field, .to = copy, .old = layout(), .former = nullptr}, layout(), Cells::all);
        backend_.release(std::exchange(field, copy));
    };
    resize(spare_);
    owners(resize);
    capacity_ = capacity;
}

/// For no bytes, it gives its memory back.
std::byte* RefinedMesh::reserve(Room& room, std::size_t bytes) {
    if (bytes > 0 && bytes <= room.bytes) return room.memory;
    backend_.release(std::exchange(room, {}).memory);
    const auto size = static_cast<std::size_t>(with_headroom(static_cast<Index>(bytes), 0));
    if (size > 0) room = {backend_.allocate(size), size};
    return room.memory;
}

std::byte* RefinedMesh::scratch(std::size_t bytes) { return reserve(scratch_, bytes); }

const int* RefinedMesh::upload(Room& room, const std::vector<int>& values) {
    const auto bytes = std::as_bytes(std::span(values));
    backend_.on_host({}, {reserve(room, bytes.size()), bytes.size()},
                     [&](auto /*sent*/, std::span<std::byte> to) { std::ranges::copy(bytes, to.begin()); });
    return reinterpret_cast<const int*>(room.memory);
}

std::vector<int> RefinedMesh::marks(TagCells op) {
    upload(per_block_, std::vector<int>(map_.indices().size()));
    op.marks = reinterpret_cast<int*>(per_block_.memory);
    backend_.apply(OnBlocks<TagCells>{op}, layout(), Cells::all);
    std::vector<int> marks(blocks().count());
    backend_.on_host(bytes_of(op.marks, layout().blocks()), {}, [&](auto sent, auto /*received*/) {
        const auto* by_number = reinterpret_cast<const int*>(sent.data());
        std::ranges::transform(map_.numbers(), marks.begin(), [&](int number) { return by_number[number]; });
    });
    return marks;
}

void RefinedMesh::edit(double* field, const std::function<void(std::span<double>)>& change) const {
    const std::span<std::byte> bytes = bytes_of(field, layout().slots());
    backend_.on_host(bytes, bytes, [&](std::span<const std::byte> sent, std::span<std::byte> received) {
        if (sent.data() != received.data()) std::ranges::copy(sent, received.begin());
        change({reinterpret_cast<double*>(received.data()), received.size() / sizeof(double)});
    });
}

void RefinedMesh::fill_block(int index, const CellValue& value, const std::function<double(double)>& of,
                             std::span<double> slots) const {
    const int level = map_.levels()[index];
    const Index corner = blocks().corner(index);
    map_.for_each_cell(index, [&](PerAxis<int> at, int slot) {
        const Index first = corner + (blocks().offset(at) << level);
        double sum = 0;
        blocks().for_each_cell(level, [&](PerAxis<int> part) { sum += value(first + blocks().offset(part)); });
        slots[slot] = of(sum / (1 << level * blocks().dims()));
    });
}

void RefinedMesh::fill(double* field, const LayerSource& source, std::span<const double> block_means) const {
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

void RefinedMesh::refill(double* field, const CellValue& value, const Levels& before,
                         const std::function<double(double)>& of) const {
    edit(field, [&](std::span<double> slots) {
        for (int index = 0; index < blocks().count(); ++index) {
            if (before.empty() || before[index] != map_.levels()[index]) fill_block(index, value, of, slots);
        }
    });
}

// The blocks of one level in a layer of blocks have consecutive numbers, so a few copies bring all that is needed.
void RefinedMesh::download(const double* field, int first_layer, std::span<double> values) const {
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
        backend_.download(field + start, std::ssize(slots), 1, std::ssize(slots), slots.data());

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

std::vector<double> RefinedMesh::read_cells(const double* field) const {
    std::vector<double> cells;
    cells.reserve(map_.cells());
    backend_.on_host(std::as_bytes(std::span(field, layout().slots())), {}, [&](auto sent, auto /*received*/) {
        const auto* slots = reinterpret_cast<const double*>(sent.data());
        for (int index = 0; index < blocks().count(); ++index)
            map_.for_each_cell(index, [&](PerAxis<int> /*at*/, int slot) { cells.push_back(slots[slot]); });
    });
    return cells;
}

void RefinedMesh::write_cells(std::span<const double> cells, double* field) const {
    edit(field, [&](std::span<double> slots) {
        auto next = cells.begin();
        for (int index = 0; index < blocks().count(); ++index)
            map_.for_each_cell(index, [&](PerAxis<int> /*at*/, int slot) { slots[slot] = *next++; });
    });
}

}  // namespace chhs
