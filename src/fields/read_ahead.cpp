#include "fields/read_ahead.hpp"

#include <algorithm>

namespace chhs {
namespace {

struct ReadAhead {
    LayerSource source;
    std::int64_t layer_count, layer_size, layers_per_block;
    Layers held{};
    std::vector<double> block{};

    void fetch(std::int64_t layer) {
        const auto first = layer - layer % layers_per_block;
        const Layers wanted = layers_from(first, std::min(layers_per_block, layer_count - first));
        held = {};  // in case the source throws
        block.resize(wanted.count() * layer_size);
        source(wanted, block);
        held = wanted;
    }

    void read(Layers layers, std::span<double> values) {
        for (auto layer = layers.first; layer < layers.end; ++layer) {
            if (layer < held.first || layer >= held.end) fetch(layer);
            std::copy_n(&block[(layer - held.first) * layer_size], layer_size,
                        &values[(layer - layers.first) * layer_size]);
        }
    }
};

}  // namespace

LayerSource in_blocks(LayerSource source, const Shape& shape, std::int64_t layers_per_block) {
    ReadAhead blocks{std::move(source), shape[0], values_per_layer(shape), layers_per_block};
    return std::bind_front(&ReadAhead::read, std::make_shared<ReadAhead>(std::move(blocks)));
}

std::int64_t most_layers_per_block(const Shape& shape) {
    constexpr std::int64_t affordable_values = (64 << 20) / sizeof(double);
    return std::max(affordable_values / values_per_layer(shape), shape[0] / 16 + 1);
}

LayerSource as_one_layer(LayerSource list, std::int64_t length) {
    return [=, list = std::move(list)](Layers, std::span<double> values) { list(layers_from(0, length), values); };
}

void from_fortran_order(std::span<const double> by_columns, const Shape& shape, std::span<double> by_rows) {
    const auto layer_size = values_per_layer(shape), layers = std::ssize(by_rows) / layer_size;
    const auto rows = shape.size() == 3 ? shape[1] : 1, columns = layer_size / rows;
    for (std::int64_t line = 0; line < layer_size; ++line) {
        const auto cell = line % rows * columns + line / rows;
        for (std::int64_t layer = 0; layer < layers; ++layer) {
            by_rows[layer * layer_size + cell] = by_columns[line * layers + layer];
        }
    }
}

}  // namespace chhs
