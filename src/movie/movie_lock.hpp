// Keeps two processes from making the same movie at once.
#pragma once

#include <filesystem>

#include "output/posix_file.hpp"

namespace chhs {

/// It locks a file beside the movie, and removes that in the end. On SMB a lock is mandatory, so one on the movie
/// itself would keep ffmpeg from writing it.
class MovieLock {
public:
    /// Throws InputError if another process holds it.
    explicit MovieLock(const std::filesystem::path& movie);
    MovieLock(const MovieLock&) = delete;
    MovieLock& operator=(const MovieLock&) = delete;
    ~MovieLock();

private:
    std::filesystem::path path_;
    PosixFile file_;
};

}  // namespace chhs
