// Maps a field onto other cells of the same box, one axis after the other.
//
// For the arithmetic mean, the old field is reconstructed piecewise linearly, with van Leer's monotonised central (MC)
// limiter. Each new cell takes the mean of the reconstruction over its width. This conserves the mean, creates no new
// extremes, and is second-order accurate for a smooth field.
//
// For the geometric mean, each old cell is uniform, and counts by its overlap with the new one. So the mean of the
// logarithm is kept, and a finer grid keeps jumps sharp.
#pragma once

#include "fields/field_file.hpp"

namespace chhs {

enum class Mean { arithmetic, geometric };

/// Both shapes have the same number of axes. It holds three layers, and asks `source` for them in rising order.
LayerSource resampled(LayerSource source, const Shape& from, const Shape& to, Mean mean);

}  // namespace chhs
