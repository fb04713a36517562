#include "output/atomic_file.hpp"

#include <fcntl.h>

#include <fstream>
#include <sstream>
#include <system_error>

#include "output/posix_file.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

fs::path folder_of(const fs::path& file) { return fs::absolute(file).parent_path(); }

void sync_if_there(const fs::path& path) {
    try {
        PosixFile(path, O_RDONLY).sync();
    } catch (const std::system_error& error) {
        if (error.code() != std::errc::no_such_file_or_directory) throw;
    }
}

void fill(const PendingFile& pending, std::string_view contents) {
    PosixFile file(pending.path(), O_WRONLY | O_CREAT | O_TRUNC);
    file.write(contents);
    file.close();
}

}  // namespace

void UnsyncedFiles::sync() {
    std::set<fs::path> folders;
    for (const fs::path& file : files_) {
        sync_if_there(file);
        folders.insert(folder_of(file));
    }
    for (const fs::path& folder : folders) sync_if_there(folder);
    files_.clear();
}

PendingFile::PendingFile(fs::path file) : file_(std::move(file)), partial_(file_) { partial_ += partial_suffix; }

PendingFile::~PendingFile() {
    std::error_code ignored;
    fs::remove(partial_, ignored);
}

void PendingFile::commit() {
    PosixFile(partial_, O_RDONLY).sync();
    fs::rename(partial_, file_);
    PosixFile(folder_of(file_), O_RDONLY | O_DIRECTORY).sync();
}

void PendingFile::commit(UnsyncedFiles& later) {
    fs::rename(partial_, file_);
    later.add(file_);
}

void write_whole(const fs::path& file, std::string_view contents) {
    PendingFile pending(file);
    fill(pending, contents);
    pending.commit();
}

void write_whole(const fs::path& file, std::string_view contents, UnsyncedFiles& later) {
    PendingFile pending(file);
    fill(pending, contents);
    pending.commit(later);
}

std::string read_whole(const fs::path& file) {
    std::ostringstream bytes;
    bytes << std::ifstream(file, std::ios::binary).rdbuf();
    return std::move(bytes).str();
}

}  // namespace chhs
