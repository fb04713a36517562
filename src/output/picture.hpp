// A picture of a plane, in the plane's true shape. phi is blue at -1, near white at 0 and red at +1.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "grid/geometry.hpp"
#include "output/raster.hpp"

namespace chhs {

/// The colour maps: diverging blue to red for phases, and sequential dark to light for an amount scaled to [-1, 1].
enum class Shades { phases, amount };

/// Pixels are square. A pixel is as wide as the narrow side of a cell. On a large grid it covers several cells, and
/// holds their mean.
class Picture {
public:
    static constexpr std::int64_t longest_side = 1024;

    /// It shows the first two axes of the grid.
    explicit Picture(const Grid& grid, std::int64_t most_pixels = longest_side);

    /// Takes the next whole rows of cells, from the bottom up.
    void add_rows(std::span<const double> phi);

    /// Once all rows are in.
    [[nodiscard]] Raster raster(Shades shades = Shades::phases) const;
    [[nodiscard]] std::string png(Shades shades = Shades::phases) const { return encode_png(raster(shades)); }

    [[nodiscard]] std::int64_t pixel_count() const { return axes_[0].pixels * axes_[1].pixels; }

private:
    /// Along an axis, cells are averaged in groups, and each pixel shows the group at its centre.
    struct Axis {
        std::int64_t cells, group_size, groups, pixels;

        Axis(const Grid& grid, int axis, std::int64_t most_pixels);
        [[nodiscard]] std::int64_t group_at(std::int64_t pixel) const {
            return (2 * pixel + 1) * groups / (2 * pixels);
        }
    };

    void finish_row_of_groups();

    std::array<Axis, 2> axes_;
    std::int64_t rows_added_ = 0;
    std::vector<double> sums_;
    std::vector<std::uint8_t> pixels_;
};

/// One row, which runs through all the shades.
Raster colour_bar(Shades shades);

}  // namespace chhs
