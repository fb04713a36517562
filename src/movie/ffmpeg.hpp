// The program ffmpeg, started without a shell.
#pragma once

#include <sys/types.h>

#include <string>
#include <string_view>
#include <vector>

#include "output/posix_file.hpp"

namespace chhs {

inline constexpr std::string_view how_to_install_ffmpeg =
    "`sudo apt-get install ffmpeg` or `conda install -c conda-forge \"ffmpeg=*=gpl*\"`";

/// The destructor kills the process unless it has been waited for.
class Ffmpeg {
public:
    /// The name under which ffmpeg can read the attachment.
    static constexpr std::string_view attachment_name = "/dev/fd/3";

    /// `input` becomes its standard input. Throws std::runtime_error if it cannot be started.
    Ffmpeg(std::vector<std::string> arguments, const PosixFile& input, std::string_view attachment = "");
    Ffmpeg(const Ffmpeg&) = delete;
    Ffmpeg& operator=(const Ffmpeg&) = delete;
    ~Ffmpeg();

    struct Outcome {
        bool succeeded;
        std::string log;  ///< the start of what it printed
    };

    Outcome wait();

private:
    PosixFile attachment_, log_;  // in memory
    pid_t process_ = 0;
};

/// Whether the ffmpeg on the PATH lists this encoder.
bool has_encoder(std::string_view name);

}  // namespace chhs
