// Feeds ffmpeg one frame after another.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "movie/ffmpeg.hpp"

namespace chhs {

/// The first two are written to an MP4 file. MPEG-4 Part 2 is for an ffmpeg that has no libx264.
enum class Codec { h264, mpeg4, gif };

/// Every failure throws std::runtime_error, with what to install or with ffmpeg's own words.
class Encoder {
public:
    struct Job {
        std::filesystem::path file;
        Codec codec;
        int width, height, frames_per_second;
        std::string subtitles;  ///< as subtitles_of() gives them
    };

    explicit Encoder(const Job& job);

    /// As Canvas holds them.
    void add(std::span<const std::uint8_t> pixels);

    /// Returns once the file is complete.
    void finish();

private:
    std::optional<PosixFile> frames_;
    std::optional<Ffmpeg> ffmpeg_;
};

}  // namespace chhs
