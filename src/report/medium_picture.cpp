#include "report/medium_picture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "case/cell_sources.hpp"
#include "chhs/errors.hpp"
#include "output/atomic_file.hpp"
#include "output/layout.hpp"
#include "output/picture.hpp"
#include "output/raster.hpp"
#include "solver/model.hpp"

namespace chhs {
namespace {

ColourKey draw(const LayerSource& permeability, const Grid& grid, const std::filesystem::path& file) {
    double lowest = HUGE_VAL, highest = 0;
    read_flat_plane(permeability, grid, [&](std::span<double> values) {
        lowest = std::min(lowest, std::ranges::min(values));
        highest = std::max(highest, std::ranges::max(values));
    });
    Picture picture(grid);
    read_flat_plane(permeability, grid, [&](std::span<double> values) {
        for (double& value : values)
            value = lowest < highest ? 2 * std::log(value / lowest) / std::log(highest / lowest) - 1 : 0;
        picture.add_rows(values);
    });
    write_whole(file, picture.png(Shades::amount));
    return {Shades::amount, "K", fmt::format("{:.3g}", lowest), fmt::format("{:.3g}", highest)};
}

}  // namespace

void add_medium(Page& page, const std::filesystem::path& folder, const Case& setup) {
    if (!permeability_varies(setup.model)) return;
    try {
        const std::filesystem::path file = folder / layout::permeability_picture;
        const ColourKey key = draw(cell_sources(setup).permeability, setup.grid, file);
        page.heading("Permeability");
        page.picture(Plate({{panel_of(Plane::xy, setup.grid)}}, key, half_page),
                     {{data_uri(read_png(file), half_page.side)}, "The permeability K, on a log scale"});
    } catch (const InputError& error) {
        page.warning(std::string("The permeability cannot be shown: ") + error.what());
    }
}

}  // namespace chhs
