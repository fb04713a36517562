// Who may write in an output folder, and which of its files chhs may remove.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <vector>

#include "output/posix_file.hpp"

namespace chhs {

/// An exclusive lock on a folder, against other processes and threads. The system releases it when the process ends,
/// for any reason, so it is never stale.
class FolderLock {
public:
    /// Throws InputError if another has it.
    explicit FolderLock(const std::filesystem::path& folder);

private:
    PosixFile file_;
};

/// Whether a run or a study was ever started in `folder`.
bool written_by_chhs(const std::filesystem::path& folder);

/// Whether both exist and are one file.
bool same_file(const std::filesystem::path& one, const std::filesystem::path& other);

/// Throws the InputError that claim_folder() would, and changes nothing.
void check_claim(const std::filesystem::path& folder, bool force, const std::vector<std::filesystem::path>& inputs);

/// Creates and locks the folder of a new run or study. With `force` it removes the results of an earlier one, including
/// movies with default names, and no other file. The folder's case.toml and its copy of a start field are kept if they
/// are among the `inputs`.
///
/// Throws InputError if the folder is in use, if it holds results and `force` is not set, or if a file that would be
/// replaced is an input or was not written by chhs.
std::unique_ptr<FolderLock> claim_folder(const std::filesystem::path& folder, bool force,
                                         const std::vector<std::filesystem::path>& inputs);

/// The frame with the highest index. Empty if there is none.
std::filesystem::path last_frame(const std::filesystem::path& folder);

/// Removes what a run wrote after its checkpoint: frames and pictures from index `frames` on, and partial files.
void discard_frames_from(const std::filesystem::path& folder, std::int64_t frames);

}  // namespace chhs
