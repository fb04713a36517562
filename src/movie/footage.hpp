// The pictures of one field over a run. Those of phi are in its images/, and any other is drawn from its frames/.
#pragma once

#include <filesystem>
#include <vector>

#include "output/raster.hpp"
#include "report/plate.hpp"

namespace chhs {

class Footage {
public:
    /// `range` is that of MovieOptions. Throws InputError if the folder has no frame of that field.
    Footage(std::filesystem::path folder, Field field, const std::vector<double>& range);

    [[nodiscard]] const Grid& grid() const { return setup_.grid; }
    [[nodiscard]] const std::vector<Plane>& planes() const { return planes_; }
    [[nodiscard]] const ColourKey& key() const { return key_; }

    /// Of the frames whose files are there.
    [[nodiscard]] const std::vector<double>& times() const { return times_; }
    [[nodiscard]] std::size_t missing() const { return missing_; }

    /// One for each plane. Throws InputError for a damaged file.
    [[nodiscard]] std::vector<Raster> pictures(std::size_t frame) const;

private:
    void find_frames();
    void choose_range();
    void read_planes_of(std::size_t frame, const std::function<void(Plane, std::span<double>)>& visit) const;

    std::filesystem::path folder_;
    Field field_;
    Case setup_;
    std::vector<Plane> planes_;
    bool from_images_;
    std::vector<std::int64_t> indices_;
    std::vector<double> times_;
    std::size_t missing_ = 0;
    double low_ = 0, high_ = 0;
    ColourKey key_;
};

}  // namespace chhs
