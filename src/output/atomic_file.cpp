#include "output/atomic_file.hpp"

#include <fcntl.h>

#include "output/posix_file.hpp"

namespace chhs {

PendingFile::PendingFile(std::filesystem::path file) : file_(std::move(file)), partial_(file_) {
    partial_ += partial_suffix;
}

PendingFile::~PendingFile() {
    std::error_code ignored;
    std::filesystem::remove(partial_, ignored);
}

void PendingFile::commit() {
    PosixFile(partial_, O_RDONLY).sync();
    std::filesystem::rename(partial_, file_);
    PosixFile(std::filesystem::absolute(file_).parent_path(), O_RDONLY | O_DIRECTORY).sync();
}

void write_whole(const std::filesystem::path& file, std::string_view contents) {
    PendingFile pending(file);
    PosixFile(pending.path(), O_WRONLY | O_CREAT | O_TRUNC).write(contents);
    pending.commit();
}

}  // namespace chhs
