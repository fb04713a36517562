#include "report/medium_picture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "case/cell_sources.hpp"
#include "chhs/errors.hpp"
#include "model/model.hpp"
#include "output/atomic_file.hpp"
#include "output/earlier_reading.hpp"
#include "output/layout.hpp"
#include "output/picture.hpp"
#include "output/raster.hpp"

namespace chhs {
namespace {

std::pair<Raster, ColourKey> draw(const LayerSource& permeability, const Grid& grid) {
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
    return {picture.raster(Shades::amount),
            {Shades::amount, "K", fmt::format("{:.3g}", lowest), fmt::format("{:.3g}", highest)}};
}

void require_permeability_of_the_run(const std::filesystem::path& folder, const Case& setup) {
    if (const auto saved = saved_header(folder); saved && misread_permeability(*saved, setup)) {
        throw InputError("the run " + describe_misreading(setup.model.permeability_file));
    }
}

}  // namespace

void add_medium(Page& page, const std::filesystem::path& folder, const Case& setup) {
    if (!permeability_varies(setup.model)) return;
    try {
        require_permeability_of_the_run(folder, setup);
        const auto [raster, key] = draw(cell_sources(setup).permeability, setup.grid);
        write_whole(folder / layout::permeability_picture, encode_png(raster));
        page.heading("Permeability");
        page.picture(Plate({{panel_of(Plane::xy, setup.grid)}}, key, half_page),
                     {{data_uri(raster, half_page.side)}, "The permeability K, on a log scale"});
    } catch (const InputError& error) {
        page.warning(std::string("The permeability cannot be shown: ") + error.what());
    }
}

}  // namespace chhs
