#include "report/medium_picture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "case/cell_sources.hpp"
#include "chhs/errors.hpp"
#include "output/atomic_file.hpp"
#include "output/layout.hpp"
#include "output/picture.hpp"
#include "report/embedded_picture.hpp"
#include "report/run_files.hpp"

namespace chhs {
namespace {

/// Returns its caption.
std::string draw(const LayerSource& permeability, const Grid& grid, const std::filesystem::path& file) {
    std::vector<double> values(cells_per_layer(grid));
    const auto for_each_layer = [&, layers = pictured_layers(grid)](const auto& visit) {
        for (std::int64_t layer = layers.first; layer < layers.end(); ++layer) {
            permeability({layer, 1}, values);
            visit();
        }
    };
    double lowest = HUGE_VAL, highest = 0;
    for_each_layer([&] {
        lowest = std::min(lowest, std::ranges::min(values));
        highest = std::max(highest, std::ranges::max(values));
    });
    Picture picture(grid);
    for_each_layer([&] {
        for (double& value : values)
            value = lowest < highest ? 2 * std::log(value / lowest) / std::log(highest / lowest) - 1 : 0;
        picture.add_rows(values);
    });
    write_whole(file, picture.png(Picture::Shades::amount));
    return fmt::format("From {:.3g} (dark) to {:.3g} (light), on a log scale", lowest, highest);
}

}  // namespace

void add_medium(Page& page, const std::filesystem::path& folder) {
    if (read_case_text(folder).find("permeability") == std::string::npos) return;
    try {
        const Case setup = load_case(folder / layout::case_file);
        const LayerSource permeability = cell_sources(setup).permeability;
        if (!permeability) return;
        const std::string caption = draw(permeability, setup.grid, folder / layout::permeability_picture);
        page.heading("Permeability");
        page.pictures({{embedded_picture(folder / layout::permeability_picture, picture_side), caption}});
    } catch (const InputError& error) {
        page.warning(std::string("The permeability cannot be shown: ") + error.what());
    }
}

}  // namespace chhs
