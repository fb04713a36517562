// An open file descriptor.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

namespace chhs {

/// Every failure throws std::system_error with the file's name and the system's reason.
class PosixFile {
public:
    /// `flags` are those of open(2).
    PosixFile(std::filesystem::path path, int flags);

    /// Takes over what a system call has just returned, which may be its failure. Errors call it by `name`.
    static PosixFile adopt(std::filesystem::path name, int descriptor);

    PosixFile(PosixFile&& other) noexcept;
    PosixFile(const PosixFile&) = delete;
    PosixFile& operator=(const PosixFile&) = delete;
    ~PosixFile();

    void write(std::string_view bytes);
    void truncate(std::int64_t bytes);

    /// Returns once what was written would survive a power cut.
    void sync();

    /// A network file system may report a failed write only now, and the destructor cannot: close or sync what was
    /// written.
    void close();

    [[nodiscard]] int descriptor() const { return descriptor_; }

private:
    PosixFile() = default;

    [[noreturn]] void fail(std::string_view action) const;

    std::filesystem::path path_;
    int descriptor_ = -1;
};

}  // namespace chhs
