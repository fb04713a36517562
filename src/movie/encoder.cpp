#include "movie/encoder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <system_error>
#include <utility>
#include <vector>

#include "text/text.hpp"

namespace chhs {
namespace {

constexpr int subtitle_descriptor = 3;
constexpr std::string_view how_to_install = "`sudo apt-get install ffmpeg` or `conda install -c conda-forge ffmpeg`";

std::vector<std::string> command_for(const Encoder::Job& job) {
    const std::string rate = fmt::to_string(job.frames_per_second);
    // Subtitles count in hundredths of a second, so they are drawn on a film of one frame a second.
    const std::string labels = fmt::format("setpts=(N+0.5)*{},ass=/dev/fd/{},setpts=N,", rate, subtitle_descriptor);
    std::vector<std::string> words{"ffmpeg",
                                   "-nostdin",
                                   "-y",
                                   "-loglevel",
                                   "warning",
                                   "-f",
                                   "rawvideo",
                                   "-pixel_format",
                                   "rgb24",
                                   "-video_size",
                                   fmt::format("{}x{}", job.width, job.height),
                                   "-framerate",
                                   rate,
                                   "-i",
                                   "pipe:0"};
    if (job.container == Container::mp4) {  // in the colours that every player knows
        words.insert(words.end(), {"-vf", labels + "scale=out_color_matrix=bt709,format=yuv420p", "-colorspace",
                                   "bt709", "-crf", "18", "-movflags", "+faststart", "-f", "mp4"});
    } else {  // one palette for the whole film would hold all of it in memory
        words.insert(
            words.end(),
            {"-vf", labels + "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=none", "-f",
             "gif"});
    }
    words.insert(words.end(), {"-r", rate, "file:" + job.file.string()});  // ffmpeg 7.0 forgets the rate in setpts
    return words;
}

std::string contents_of(const PosixFile& file) {
    std::string text(4096, '\0');
    text.resize(std::max<ssize_t>(0, ::pread(file.descriptor(), text.data(), text.size(), 0)));
    return text;
}

/// Its descriptor is above those that ffmpeg gets, even if one of our standard streams is closed.
PosixFile in_memory(const char* name) {
    const PosixFile first = PosixFile::adopt(name, ::memfd_create(name, MFD_CLOEXEC));
    return PosixFile::adopt(name, ::fcntl(first.descriptor(), F_DUPFD_CLOEXEC, subtitle_descriptor + 1));
}

}  // namespace

Encoder::Encoder(const Job& job) : subtitles_(in_memory("the labels")), log_(in_memory("the log of ffmpeg")) {
    subtitles_.write(job.subtitles);
    std::array ends{-1, -1};
    if (::pipe2(ends.data(), O_CLOEXEC) != 0)
        throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
    frames_.emplace(PosixFile::adopt("the pipe to ffmpeg", ends[1]));
    start(job, PosixFile::adopt("the pipe to ffmpeg", ends[0]).descriptor());
}

void Encoder::start(const Job& job, int input) {
    std::vector<std::string> words = command_for(job);
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });

    posix_spawn_file_actions_t streams;
    ::posix_spawn_file_actions_init(&streams);
    ::posix_spawn_file_actions_adddup2(&streams, input, STDIN_FILENO);
    ::posix_spawn_file_actions_adddup2(&streams, log_.descriptor(), STDOUT_FILENO);
    ::posix_spawn_file_actions_adddup2(&streams, log_.descriptor(), STDERR_FILENO);
    ::posix_spawn_file_actions_adddup2(&streams, subtitles_.descriptor(), subtitle_descriptor);
    const int error = ::posix_spawnp(&process_, arguments.front(), &streams, nullptr, arguments.data(), environ);
    ::posix_spawn_file_actions_destroy(&streams);
    if (error == ENOENT) {
        throw std::runtime_error(
            fmt::format("a movie needs ffmpeg, and there is none on the PATH; install it, as by {}", how_to_install));
    }
    if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start ffmpeg");
}

Encoder::~Encoder() {
    if (process_ <= 0) return;
    ::kill(process_, SIGKILL);
    ::waitpid(process_, nullptr, 0);
}

void Encoder::add(std::span<const std::uint8_t> pixels) {
    try {
        if (frames_) frames_->write({reinterpret_cast<const char*>(pixels.data()), pixels.size()});
    } catch (const std::system_error&) {
        finish();  // it has ended, and knows better why
        throw;
    }
}

void Encoder::finish() {
    frames_.reset();
    int status = 0;
    ::waitpid(std::exchange(process_, 0), &status, 0);
    const std::string log = contents_of(log_);
    const auto says = [&](std::string_view words) { return log.find(words) != std::string::npos; };
    if (says("No such filter: 'ass'")) {
        throw std::runtime_error(
            fmt::format("this ffmpeg was built without libass, which writes the labels; install a full one, as by {}",
                        how_to_install));
    }
    if (says("fontselect: failed")) {
        throw std::runtime_error(
            "ffmpeg finds no font for the labels; install one, as by `sudo apt-get install fonts-dejavu-core`");
    }
    // It ends with status 0 when only its last writes fail.
    if (status != 0 || says("Error writing") || says("Error closing"))
        throw std::runtime_error(fmt::format("ffmpeg failed: {}", trim(log)));
}

}  // namespace chhs
