// Maps a field onto other cells of the same box, one axis after the other.
//
// For the arithmetic mean, each old cell holds a straight line through its value, with a slope limited by its
// neighbours (van Leer's monotonised central slope), and each new cell takes the mean of these lines over its width. So
// the mean of the field is kept, no value leaves its range, and a smooth field is followed to second order.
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
