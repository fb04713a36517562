// Reading ahead, for files in which one layer costs as much to read as many.
#pragma once

#include "fields/field_file.hpp"

namespace chhs {

/// Asks `source` for `layers_per_block` at a time, from a multiple of that number, and keeps the last block.
LayerSource in_blocks(LayerSource source, const Shape& shape, std::int64_t layers_per_block);

/// The layers of the largest block worth keeping: 64 MiB, or a sixteenth of the field if that is more.
std::int64_t most_layers_per_block(const Shape& shape);

/// A list of `length` values, each a layer of `list`, as a single layer.
LayerSource as_one_layer(LayerSource list, std::int64_t length);

/// Reorders some layers of a field of this shape, from the first index varying fastest to the last.
void from_fortran_order(std::span<const double> by_columns, const Shape& shape, std::span<double> by_rows);

}  // namespace chhs
