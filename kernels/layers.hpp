// A part of a grid: some rows in 2D, some planes in 3D.
#pragma once

#include "kernels/number.hpp"

namespace chhs {

/// The layers [first, end), by their index in the whole grid.
struct Layers {
    int first = 0;
    int end = 0;

    [[nodiscard]] CHHS_INLINE int count() const { return end - first; }
};

}  // namespace chhs
