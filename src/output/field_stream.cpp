#include "output/field_stream.hpp"

#include <algorithm>

namespace chhs {
namespace {

constexpr std::int64_t mebibyte_of_values = (1 << 20) / sizeof(double);

/// About 1 MiB, but at least a layer of the widest field and at most all of it.
std::int64_t piece_values(const Grid& grid) {
    constexpr int widest = 3;
    return std::clamp(mebibyte_of_values, widest * cells_per_layer(grid), widest * cell_count(grid));
}

/// Room for one value per cell of a slab, or for 16 MiB if that is more. Small grids need only a frame's worth.
std::int64_t slot_count(const Grid& grid, int ranks, bool lean) {
    const std::int64_t budget = std::max(lean ? 0 : cell_count(grid) / ranks, 16 * mebibyte_of_values);
    const std::int64_t whole_frame = 12 + 8 * cell_count(grid) / piece_values(grid);
    return std::clamp<std::int64_t>(budget / piece_values(grid), 1, whole_frame);
}

}  // namespace

void read_through(const LayerSource& source, const Grid& grid, Layers layers) {
    FieldStream(grid, all_layers(grid), single_process(), true).send(source, layers, 1, [](Layers, auto) {});
}

FieldStream::FieldStream(const Grid& grid, Layers slab, Communicator& ranks, bool lean)
    : ranks_(ranks),
      slabs_(ranks.collect(slab)),
      cells_per_layer_(cells_per_layer(grid)),
      piece_values_(piece_values(grid)),
      queue_(ranks.rank() == 0 ? slot_count(grid, ranks.size(), lean) : 1, piece_values_) {}

double FieldStream::bytes(const Grid& grid, int ranks, bool lean) {
    return static_cast<double>(slot_count(grid, ranks, lean) * piece_values(grid)) * sizeof(double);
}

void FieldStream::send(const LayerSource& source, Layers layers, int components, const LayerSink& sink) {
    const std::int64_t values_per_layer = components * cells_per_layer_;
    const std::int64_t stride = piece_values_ / values_per_layer;
    for (std::int64_t first = layers.first; first < layers.end; first += stride) {
        const Layers piece = layers_from(first, std::min(stride, layers.end - first));
        const auto values = queue_.buffer().first(piece.count() * values_per_layer);
        gather(source, piece, values);
        then([sink, piece, values] { sink(piece, values); });
    }
}

void FieldStream::then(WriteQueue::Task task) {
    if (ranks_.rank() == 0) queue_.submit(std::move(task));
}

void FieldStream::gather(const LayerSource& source, Layers piece, std::span<double> values) {
    const std::int64_t values_per_layer = std::ssize(values) / piece.count();
    for (int owner = 0; owner < ranks_.size(); ++owner) {
        const std::int64_t first = std::max(piece.first, slabs_[owner].first);
        const std::int64_t count = std::min(piece.end, slabs_[owner].end) - first;
        if (count <= 0) continue;
        const auto part = values.subspan((first - piece.first) * values_per_layer, count * values_per_layer);
        if (owner == ranks_.rank()) {
            source(layers_from(first, count), part);
            if (owner != 0) ranks_.exchange(0, std::as_bytes(part), Communicator::nobody, {});
        } else if (ranks_.rank() == 0) {
            ranks_.exchange(Communicator::nobody, {}, owner, std::as_writable_bytes(part));
        }
    }
}

}  // namespace chhs
