// A figure (a Plate of report/plate.hpp) drawn as pixels, without its labels.
#pragma once

#include <span>

#include "output/raster.hpp"
#include "report/plate.hpp"

namespace chhs {

class Canvas {
public:
    /// White, with the scale and the colour bar.
    explicit Canvas(const Plate& plate);

    /// Stretches a picture over a place.
    void show(const Rectangle& place, const Raster& source);

    /// Red, green and blue, in rows from the top down.
    [[nodiscard]] std::span<const std::uint8_t> pixels() const { return pixels_; }

private:
    int width_;
    std::vector<std::uint8_t> pixels_;
};

}  // namespace chhs
