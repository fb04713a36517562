// A PNG of phi: blue at -1, near white at 0 and red at +1, with y upward.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "solver/geometry.hpp"

namespace chhs {

/// The layers that a picture shows: all of a 2D grid, and the middle x-y plane of a 3D one.
Layers pictured_layers(const Grid& grid);

/// One pixel is a cell or, on a large grid, the mean of a square block of cells.
class Picture {
public:
    static constexpr std::int64_t longest_side = 1024;

    explicit Picture(const Grid& grid, std::int64_t most_pixels = longest_side);

    /// Takes the next whole rows of cells, from y = 0 upward.
    void add_rows(std::span<const double> phi);

    /// Phases go from blue to red. An amount, scaled to [-1, 1], goes from dark to light.
    enum class Shades { phases, amount };

    /// The file's bytes, once all rows are in.
    [[nodiscard]] std::string png(Shades shades = Shades::phases) const;

    [[nodiscard]] std::int64_t pixel_count() const { return width_ * height_; }

private:
    void finish_pixel_row();

    std::int64_t columns_, rows_, block_, width_, height_;
    std::int64_t rows_added_ = 0;
    std::vector<double> sums_;
    std::vector<std::uint8_t> pixels_;
};

}  // namespace chhs
