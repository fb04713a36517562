// Files that appear whole or not at all.
#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <string_view>

namespace chhs {

/// Added to the name of a file while it is written. Only a killed process leaves such a file behind.
inline constexpr std::string_view partial_suffix = ".partial";

/// Files that have been renamed but not yet synced. They survive a killed process, but perhaps not a crash of the
/// machine. Syncing them together, once the kernel has written most of the data, is far cheaper than one by one.
class UnsyncedFiles {
public:
    void add(const std::filesystem::path& file) { files_.insert(file); }

    /// Syncs those that nobody has removed meanwhile, and their folders.
    void sync();

private:
    std::set<std::filesystem::path> files_;
};

/// A file that is written under another name. Unless it is committed, an earlier file stays as it was.
class PendingFile {
public:
    explicit PendingFile(std::filesystem::path file);
    PendingFile(const PendingFile&) = delete;
    PendingFile& operator=(const PendingFile&) = delete;
    ~PendingFile();

    /// Where to write.
    [[nodiscard]] const std::filesystem::path& path() const { return partial_; }

    /// Syncs what was written and gives it its name.
    void commit();

    /// Gives it its name, and leaves the sync for `later`.
    void commit(UnsyncedFiles& later);

private:
    std::filesystem::path file_, partial_;
};

/// Writes beside `file`, syncs and renames. On an error it throws, and an earlier `file` stays as it was.
void write_whole(const std::filesystem::path& file, std::string_view contents);

/// The same, but it leaves the sync for `later`.
void write_whole(const std::filesystem::path& file, std::string_view contents, UnsyncedFiles& later);

/// Empty if `file` cannot be read.
std::string read_whole(const std::filesystem::path& file);

}  // namespace chhs
