#include "movie/movie_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>

#include "chhs/errors.hpp"
#include "output/atomic_file.hpp"

namespace chhs {

MovieLock::MovieLock(const std::filesystem::path& movie)
    : path_(fmt::format("{}.lock{}", movie.string(), partial_suffix)), file_(path_, O_RDWR | O_CREAT) {
    // Any other failure means a file system without locks.
    const bool is_held = ::flock(file_.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    // The previous holder of the lock may have removed the file since it was opened here.
    struct stat opened {};
    struct stat named {};
    const bool was_held = ::fstat(file_.descriptor(), &opened) == 0 &&
                          (::stat(path_.c_str(), &named) != 0 || named.st_ino != opened.st_ino);
    if (is_held || was_held) {
        throw InputError(
            fmt::format("another chhs is making {}; wait for it, or choose another --out", movie.string()));
    }
}

MovieLock::~MovieLock() {
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
}

}  // namespace chhs
