#include "output/posix_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

namespace chhs {

PosixFile::PosixFile(std::filesystem::path path, int flags)
    : path_(std::move(path)), descriptor_(::open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
    if (descriptor_ < 0) fail("open");
}

PosixFile PosixFile::adopt(std::filesystem::path name, int descriptor) {
    PosixFile file;
    file.path_ = std::move(name);
    file.descriptor_ = descriptor;
    if (descriptor < 0) file.fail("open");
    return file;
}

PosixFile::PosixFile(PosixFile&& other) noexcept
    : path_(std::move(other.path_)), descriptor_(std::exchange(other.descriptor_, -1)) {}

PosixFile::~PosixFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
}

void PosixFile::write(std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR) fail("write");
        if (written > 0) bytes.remove_prefix(written);
    }
}

void PosixFile::truncate(std::int64_t bytes) {
    if (::ftruncate(descriptor_, bytes) != 0) fail("shorten");
}

void PosixFile::sync() {
    // Some network file systems cannot sync a folder, and say so with EINVAL.
    if (::fsync(descriptor_) != 0 && errno != EINVAL) fail("write");
}

void PosixFile::close() {
    if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail("write");
}

void PosixFile::fail(std::string_view action) const {
    const int reason = errno;
    throw std::system_error(reason, std::generic_category(), fmt::format("cannot {} {}", action, path_.string()));
}

}  // namespace chhs
