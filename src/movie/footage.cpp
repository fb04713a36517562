#include "movie/footage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "case/case_file.hpp"
#include "kernels/free_energy.hpp"
#include "output/layout.hpp"
#include "output/state_file.hpp"
#include "report/run_files.hpp"

namespace chhs {
namespace {

std::string symbol_of(Field field) {
    constexpr std::array symbols{"φ", "μ", "p", "speed", "pressure"};
    return symbols.at(static_cast<std::size_t>(field));
}

LayerSource speed_of(LayerSource velocity) {
    return [velocity = std::move(velocity)](Layers layers, std::span<double> speeds) {
        std::vector<double> parts(3 * speeds.size());
        velocity(layers, parts);
        for (std::size_t i = 0; i < speeds.size(); ++i)
            speeds[i] = std::hypot(parts[3 * i], parts[3 * i + 1], parts[3 * i + 2]);
    };
}

[[noreturn]] void refuse_file(const std::string& fault) {
    throw InputError(fault + "; remove the file, and the movie goes without it");
}

}  // namespace

Footage::Footage(std::filesystem::path folder, Field field, const std::vector<double>& range)
    : folder_(std::move(folder)),
      field_(field),
      setup_(load_case(case_file_in(folder_))),
      from_images_(field == Field::phi && range.empty()) {
    find_frames();
    if (from_images_ && times_.empty()) {
        from_images_ = false;
        find_frames();
    }
    if (times_.empty()) {
        throw InputError(fmt::format("{0} has no frame that holds {1}; run the case with \"{1}\" in output.fields",
                                     folder_.string(), name_of(field)));
    }
    planes_ = from_images_ ? pictured_planes(folder_, grid(), times_.size() + missing_) : planes_of(grid());
    if (!range.empty()) {
        std::tie(low_, high_) = std::pair(range.front(), range.back());
    } else if (field == Field::phi) {
        const auto wells = FreeEnergy(setup_.model).wells();
        std::tie(low_, high_) = std::pair(wells.front(), wells.back());
    } else {
        choose_range();
    }
    key_ = colour_key(field == Field::phi ? Shades::phases : Shades::amount, symbol_of(field), low_, high_);
}

void Footage::find_frames() {
    const std::vector<double> all = read_frame_times(folder_);
    for (std::int64_t index = 0; index < std::ssize(all); ++index) {
        const std::filesystem::path file = folder_ / (from_images_ ? layout::image(index) : layout::frame(index));
        try {
            if (!std::filesystem::exists(file) || !(from_images_ || StateFileReader(file).has(name_of(field_))))
                continue;
        } catch (const hdf5::Error& error) {
            refuse_file(error.what());
        }
        indices_.push_back(index);
        times_.push_back(all[index]);
    }
    missing_ = all.size() - times_.size();
}

// The first frames from a noisy start would set a range in which nothing else shows. So a quarter may exceed it.
void Footage::choose_range() {
    constexpr std::size_t sampled_frames = 16;
    std::vector<double> lows, highs;
    for (const std::size_t frame : spread_indices(times_.size(), sampled_frames)) {
        double low = HUGE_VAL, high = -HUGE_VAL;
        read_planes_of(frame, [&](Plane /*plane*/, std::span<double> rows) {
            low = std::min(low, std::ranges::min(rows));
            high = std::max(high, std::ranges::max(rows));
        });
        lows.push_back(low);
        highs.push_back(high);
    }
    std::ranges::sort(lows);
    std::ranges::sort(highs, std::greater{});
    low_ = field_ == Field::velocity ? 0 : lows[lows.size() / 4];
    high_ = highs[highs.size() / 4];
    if (high_ <= low_) high_ = low_ + std::max(1.0, std::abs(low_));
}

void Footage::read_planes_of(std::size_t frame, const std::function<void(Plane, std::span<double>)>& visit) const {
    try {
        const LayerSource stored = StateFileReader(folder_ / layout::frame(indices_[frame])).source(name_of(field_));
        read_planes(field_ == Field::velocity ? speed_of(stored) : stored, grid(), visit);
    } catch (const hdf5::Error& error) {
        refuse_file(error.what());
    }
}

std::vector<Raster> Footage::pictures(std::size_t frame) const {
    std::vector<Raster> rasters;
    if (from_images_) {
        for (const Plane plane : planes_) {
            const std::filesystem::path file = folder_ / layout::image(indices_[frame], plane);
            std::optional<Raster> raster = read_png(file);
            if (!raster) refuse_file(file.string() + " is damaged");
            rasters.push_back(std::move(*raster));
        }
        return rasters;
    }

    std::vector<Picture> drawn;
    for (const Plane plane : planes_) drawn.emplace_back(grid_of(plane, grid()));
    read_planes_of(frame, [&](Plane plane, std::span<double> rows) {
        for (double& value : rows) value = 2 * (value - low_) / (high_ - low_) - 1;
        drawn[static_cast<std::size_t>(plane)].add_rows(rows);
    });
    std::ranges::transform(drawn, back_inserter(rasters),
                           [&](const Picture& picture) { return picture.raster(key_.shades); });
    return rasters;
}

}  // namespace chhs
