#include "movie/encoder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <system_error>
#include <vector>

#include "text/text.hpp"

namespace chhs {
namespace {

std::vector<std::string> arguments_for(const Encoder::Job& job) {
    const std::string rate = fmt::to_string(job.frames_per_second), size = fmt::format("{}x{}", job.width, job.height);
    // ASS times are in hundredths of a second, so the labels are drawn while the video is timed at a frame a second.
    const std::string labels = fmt::format("setpts=(N+0.5)*{},ass={},setpts=N,", rate, Ffmpeg::attachment_name);
    std::vector<std::string> words;
    const auto add = [&](std::initializer_list<std::string> more) { words.insert(words.end(), more); };
    add({"-y", "-f", "rawvideo", "-pixel_format", "rgb24", "-video_size", size, "-framerate", rate, "-i", "pipe:0"});
    if (job.codec == Codec::h264) add({"-c:v", "libx264", "-crf", "18"});
    if (job.codec == Codec::mpeg4) add({"-c:v", "mpeg4", "-q:v", "2"});  // its default is 200 kbit/s at any size
    if (job.codec == Codec::gif) {  // one palette for the whole film would hold all of it in memory
        add({"-vf", labels + "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=none", "-f",
             "gif"});
    } else {  // a pixel format and colour space that every player supports
        add({"-vf", labels + "scale=out_color_matrix=bt709,format=yuv420p", "-colorspace", "bt709", "-movflags",
             "+faststart", "-f", "mp4"});
    }
    add({"-r", rate, "file:" + job.file.string()});  // ffmpeg 7.0 forgets the rate in setpts
    return words;
}

}  // namespace

Encoder::Encoder(const Job& job) {
    std::array ends{-1, -1};
    if (::pipe2(ends.data(), O_CLOEXEC) != 0)
        throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
    frames_.emplace(PosixFile::adopt("the pipe to ffmpeg", ends[1]));
    ffmpeg_.emplace(arguments_for(job), PosixFile::adopt("the pipe to ffmpeg", ends[0]), job.subtitles);
}

void Encoder::add(std::span<const std::uint8_t> pixels) {
    try {
        if (frames_) frames_->write({reinterpret_cast<const char*>(pixels.data()), pixels.size()});
    } catch (const std::system_error&) {
        finish();  // ffmpeg has exited; its log gives a better error
        throw;
    }
}

void Encoder::finish() {
    frames_.reset();
    const Ffmpeg::Outcome outcome = ffmpeg_->wait();
    const auto says = [&](std::string_view words) { return outcome.log.find(words) != std::string::npos; };
    if (says("No such filter: 'ass'")) {
        throw std::runtime_error(
            fmt::format("this ffmpeg was built without libass, which writes the labels; install a full one, as by {}",
                        how_to_install_ffmpeg));
    }
    if (says("fontselect: failed")) {
        throw std::runtime_error(
            "ffmpeg finds no font for the labels; install one, as by `sudo apt-get install fonts-dejavu-core`");
    }
    // ffmpeg exits with status 0 if only its last writes fail.
    if (!outcome.succeeded || says("Error writing") || says("Error closing"))
        throw std::runtime_error(fmt::format("ffmpeg failed: {}", trim(outcome.log)));
}

}  // namespace chhs
