// The labels of a movie as ASS subtitles, which ffmpeg sets in the system's fonts.
#pragma once

#include <string>
#include <vector>

#include "report/plate.hpp"

namespace chhs {

/// Frame n shows the time `times[n]`, and is taken to be within second n.
std::string subtitles_of(const Plate& plate, const std::vector<double>& times);

}  // namespace chhs
