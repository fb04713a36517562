#include "output/fingerprint.hpp"

#include <cmath>
#include <random>

#include "case/cell_sources.hpp"
#include "case/start_field.hpp"

namespace chhs {
namespace {

/// The weights have magnitudes from 1 to 2, so that every cell counts. Checkpoints hold these sums, so the weights must
/// never change. The C++ standard fixes the sequence of the generator.
template <class Map>
double weighted_sum(const LayerSource& source, const Grid& grid, const Map& map) {
    std::mt19937_64 random;
    std::vector<double> values(cells_per_layer(grid));
    double sum = 0;
    for (std::int64_t layer = 0; layer < grid.cells.back(); ++layer) {
        source(layers_from(layer, 1), values);
        for (const double value : values) {
            const std::uint64_t bits = random();
            const double weight = 1 + static_cast<double>(bits >> 12) * 0x1p-52;
            sum += (bits % 2 == 0 ? weight : -weight) * map(value);
        }
    }
    return sum;
}

}  // namespace

std::optional<double> start_fingerprint(const Case& setup) {
    if (setup.initial.file.empty()) return std::nullopt;
    Case smooth = setup;
    smooth.initial.noise = 0;
    return weighted_sum(start_field(smooth), setup.grid, std::identity{});
}

std::optional<double> permeability_fingerprint(const Case& setup) {
    if (setup.model.permeability_file.empty()) return std::nullopt;
    return weighted_sum(cell_sources(setup).permeability, setup.grid, [](double value) { return std::log(value); });
}

bool differ(const std::optional<double>& one, const std::optional<double>& other, const Grid& grid) {
    constexpr double round_off_of_a_cell = 1e-9;  // that of the sum grows as sqrt(cells)
    return one && other &&
           std::abs(*one - *other) > round_off_of_a_cell * std::sqrt(static_cast<double>(cell_count(grid)));
}

}  // namespace chhs
