// ffmpeg, started without a shell and fed one frame after another.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "output/posix_file.hpp"

namespace chhs {

enum class Container { mp4, gif };

/// Every failure throws std::runtime_error, with what to install or with ffmpeg's own words.
class Encoder {
public:
    struct Job {
        std::filesystem::path file;
        Container container;
        int width, height, frames_per_second;
        std::string subtitles;  ///< as subtitles_of() gives them
    };

    explicit Encoder(const Job& job);
    Encoder(const Encoder&) = delete;
    Encoder& operator=(const Encoder&) = delete;
    ~Encoder();

    /// As Canvas holds them.
    void add(std::span<const std::uint8_t> pixels);

    /// Returns once the file is complete.
    void finish();

private:
    void start(const Job& job, int input);

    PosixFile subtitles_, log_;  // in memory
    std::optional<PosixFile> frames_;
    pid_t process_ = 0;
};

}  // namespace chhs
