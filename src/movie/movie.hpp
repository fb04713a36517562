// A movie of one field of a run, with a frame for each output time.
#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "chhs/case.hpp"

namespace chhs {

struct MovieOptions {
    std::filesystem::path file{};  ///< .mp4 or .gif
    Field field = Field::phi;
    std::vector<double> range{};  ///< the values at the two ends of the colour bar; empty to have them chosen
    int frames_per_second = 10;
    int side = 0;  ///< the pixels that the box fits into; 0 for the default of the format
};

struct MovieReport {
    std::size_t frames = 0;
    std::size_t missing = 0;  ///< frames whose files are gone, and which it leaves out
    bool lacks_h264 = false;  ///< ffmpeg has no libx264, so the MP4 holds MPEG-4 Part 2
};

/// The file appears whole or not at all. `after_frame` is called with the fraction done, and may throw to cancel.
/// Throws InputError if the folder does not hold that field, and std::runtime_error if ffmpeg is missing or fails.
MovieReport make_movie(const std::filesystem::path& folder, const MovieOptions& options,
                       const std::function<void(double share)>& after_frame);

}  // namespace chhs
