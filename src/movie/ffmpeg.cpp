#include "movie/ffmpeg.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <system_error>
#include <utility>

#include "text/text.hpp"

namespace chhs {
namespace {

constexpr int attachment_descriptor = 3;
constexpr std::size_t longest_log = 1 << 16;  // the list of encoders takes about 15 kB

/// Its descriptor is above those that ffmpeg gets, even if one of our standard streams is closed.
PosixFile in_memory(const char* name) {
    const PosixFile first = PosixFile::adopt(name, ::memfd_create(name, MFD_CLOEXEC));
    return PosixFile::adopt(name, ::fcntl(first.descriptor(), F_DUPFD_CLOEXEC, attachment_descriptor + 1));
}

}  // namespace

Ffmpeg::Ffmpeg(std::vector<std::string> arguments, const PosixFile& input, std::string_view attachment)
    : attachment_(in_memory("the labels")), log_(in_memory("the log of ffmpeg")) {
    attachment_.write(attachment);
    arguments.insert(arguments.begin(), {"ffmpeg", "-nostdin", "-loglevel", "warning"});
    std::vector<char*> words(arguments.size() + 1);
    std::ranges::transform(arguments, words.begin(), [](std::string& word) { return word.data(); });

    posix_spawn_file_actions_t streams;
    ::posix_spawn_file_actions_init(&streams);
    ::posix_spawn_file_actions_adddup2(&streams, input.descriptor(), STDIN_FILENO);
    ::posix_spawn_file_actions_adddup2(&streams, log_.descriptor(), STDOUT_FILENO);
    ::posix_spawn_file_actions_adddup2(&streams, log_.descriptor(), STDERR_FILENO);
    ::posix_spawn_file_actions_adddup2(&streams, attachment_.descriptor(), attachment_descriptor);
    const int error = ::posix_spawnp(&process_, words.front(), &streams, nullptr, words.data(), environ);
    ::posix_spawn_file_actions_destroy(&streams);
    if (error == ENOENT) {
        throw std::runtime_error(fmt::format(
            "a movie needs ffmpeg, and there is none on the PATH; install it, as by {}", how_to_install_ffmpeg));
    }
    if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start ffmpeg");
}

Ffmpeg::~Ffmpeg() {
    if (process_ <= 0) return;
    ::kill(process_, SIGKILL);
    ::waitpid(process_, nullptr, 0);
}

Ffmpeg::Outcome Ffmpeg::wait() {
    int status = 0;
    ::waitpid(std::exchange(process_, 0), &status, 0);
    std::string log(longest_log, '\0');
    log.resize(std::max<ssize_t>(0, ::pread(log_.descriptor(), log.data(), log.size(), 0)));
    return {status == 0, std::move(log)};
}

bool has_encoder(std::string_view name) {
    const auto [succeeded, log] = Ffmpeg({"-encoders"}, PosixFile("/dev/null", O_RDONLY)).wait();
    if (!succeeded) throw std::runtime_error(fmt::format("ffmpeg failed: {}", trim(log)));
    return log.find(fmt::format(" {} ", name)) != std::string::npos;
}

}  // namespace chhs
