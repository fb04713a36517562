#include "run/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "case/case_file.hpp"
#include "chhs/errors.hpp"
#include "output/atomic_file.hpp"
#include "output/layout.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;
using Paths = std::vector<fs::path>;

Paths entries_of(const fs::path& folder) {
    if (!fs::is_directory(folder)) return {};
    Paths entries(fs::directory_iterator(folder), fs::directory_iterator{});
    std::ranges::sort(entries);
    return entries;
}

bool is_partial(const fs::path& file) { return file.extension() == partial_suffix; }

/// The name that a file has, or will have once it is whole.
fs::path final_name(const fs::path& file) { return is_partial(file) ? file.stem() : file.filename(); }

bool is_copy_of_input(const fs::path& name) {
    return name == layout::case_file || name.stem() == layout::start_field_stem ||
           name.stem() == layout::permeability_stem;
}

bool is_result(const fs::path& name) {
    constexpr std::array names{layout::series,         layout::lengths,     layout::structure,
                               layout::xdmf,           layout::checkpoint,  layout::record,
                               layout::report,         layout::study_table, layout::permeability_picture,
                               layout::study_structure};
    return is_copy_of_input(name) || std::find(names.begin(), names.end(), name) != names.end();
}

/// The files in `folder` itself that have the name of a result, then the frames and pictures from index `first` on.
Paths run_results(const fs::path& folder, std::int64_t first = 0) {
    Paths files;
    for (const fs::path& file : entries_of(folder)) {
        if (is_result(final_name(file))) files.push_back(file);
    }
    for (const char* subfolder : {layout::frames, layout::images}) {
        for (const fs::path& file : entries_of(folder / subfolder)) {
            if (layout::index_of(subfolder / final_name(file)).value_or(-1) >= first) files.push_back(file);
        }
    }
    std::erase_if(files, [](const fs::path& file) { return fs::is_directory(file); });
    return files;
}

/// Those that `chhs movie` has written in `folder` under its default names.
Paths movies_in(const fs::path& folder) {
    Paths movies;
    for (const Field field : {Field::phi, Field::mu, Field::pressure, Field::velocity, Field::physical_pressure}) {
        const fs::path movie = folder / (name_of(field) + ".mp4");
        if (fs::is_regular_file(fs::symlink_status(movie))) movies.push_back(movie);
    }
    return movies;
}

/// Whether a run that was killed before it wrote case.toml may have left this file.
bool precedes_the_case(const fs::path& file) {
    return is_copy_of_input(final_name(file)) && file.filename() != layout::case_file;
}

Paths member_folders(const fs::path& folder) {
    Paths members = entries_of(folder / layout::members);
    // Without a study's case.toml beside them, these are separate runs that a user put here.
    if (!fs::exists(folder / layout::case_file) || fs::exists(folder / layout::series)) return {};
    std::erase_if(members, [](const fs::path& member) { return fs::is_symlink(member) || !written_by_chhs(member); });
    return members;
}

/// The files that a new run would remove. Throws InputError if it may not.
Paths files_to_replace(const fs::path& folder, bool force, const Paths& inputs) {
    const auto is_input = [&](const fs::path& file) {
        return std::ranges::any_of(inputs, [&](const fs::path& input) { return same_file(input, file); });
    };
    Paths files = run_results(folder);
    std::erase_if(files, [&](const fs::path& file) { return is_copy_of_input(file.filename()) && is_input(file); });
    for (const fs::path& member : member_folders(folder)) std::ranges::copy(run_results(member), back_inserter(files));
    if (files.empty()) return files;
    if (!written_by_chhs(folder)) {
        throw InputError(fmt::format("{} was not written by chhs, and the run would replace it; choose another --out",
                                     files.front().string()));
    }
    if (std::ranges::all_of(files, precedes_the_case)) return files;
    if (!force) {
        const bool resumable = fs::exists(folder / layout::case_file);
        throw InputError(fmt::format("{} holds earlier results; {}replace them with --force, or choose another --out",
                                     folder.string(), resumable ? "continue them with `chhs resume`, " : ""));
    }
    std::ranges::copy(movies_in(folder), back_inserter(files));
    for (const fs::path& member : member_folders(folder)) std::ranges::copy(movies_in(member), back_inserter(files));
    if (const auto input = std::ranges::find_if(files, is_input); input != files.end()) {
        throw InputError(
            fmt::format("{} is an input of this run, and --force would remove it; copy it out of the "
                        "folder, or choose another --out",
                        input->string()));
    }
    return files;
}

void remove_empty_subfolders(const fs::path& folder) {
    for (const char* name : {layout::frames, layout::images, layout::members}) {
        const fs::path subfolder = folder / name;
        if (fs::is_directory(fs::symlink_status(subfolder)) && fs::is_empty(subfolder)) fs::remove(subfolder);
    }
}

void require_idle(const fs::path& folder) {
    if (fs::exists(folder / layout::lock)) const FolderLock probe(folder);
}

}  // namespace

FolderLock::FolderLock(const fs::path& folder) : file_(folder / layout::lock, O_RDWR | O_CREAT) {
    // Any other failure means a file system without locks, which is no reason not to run.
    if (::flock(file_.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        throw InputError(fmt::format("{} is in use by another chhs process; wait for it or stop it", folder.string()));
    }
}

bool written_by_chhs(const fs::path& folder) {
    return fs::exists(folder / layout::lock) || fs::exists(folder / layout::record) ||
           fs::exists(folder / layout::checkpoint);
}

bool same_file(const fs::path& one, const fs::path& other) {
    std::error_code missing;
    return fs::equivalent(one, other, missing);
}

void check_claim(const fs::path& folder, bool force, const Paths& inputs) {
    if (fs::exists(folder) && !fs::is_directory(folder)) {
        throw InputError(fmt::format("{} is a file, not a folder; choose another --out", folder.string()));
    }
    require_idle(folder);
    for (const fs::path& member : member_folders(folder)) require_idle(member);
    files_to_replace(folder, force, inputs);
}

std::unique_ptr<FolderLock> claim_folder(const fs::path& folder, bool force, const Paths& inputs) {
    check_claim(folder, force, inputs);
    std::error_code error;
    fs::create_directories(folder, error);
    if (error) throw std::system_error(error, "cannot create the folder " + folder.string());
    auto lock = std::make_unique<FolderLock>(folder);

    const Paths members = member_folders(folder);
    Paths files = files_to_replace(folder, force, inputs);
    // Checkpoints go first: if this process is killed halfway, none is left ahead of its frames.
    std::stable_partition(files.begin(), files.end(),
                          [](const fs::path& file) { return file.filename() == layout::checkpoint; });
    for (const fs::path& file : files) fs::remove(file);
    for (const fs::path& member : members) {
        fs::remove(member / layout::lock);
        remove_empty_subfolders(member);
        if (fs::is_empty(member)) fs::remove(member);
    }
    remove_empty_subfolders(folder);
    return lock;
}

fs::path last_frame(const fs::path& folder) {
    std::int64_t last = -1;
    for (const fs::path& file : entries_of(folder / layout::frames)) {
        last = std::max(last, layout::index_of(layout::frames / file.filename()).value_or(-1));
    }
    return last < 0 ? fs::path() : folder / layout::frame(last);
}

void discard_frames_from(const fs::path& folder, std::int64_t frames) {
    fs::remove(folder / layout::xdmf);  // it may list frames that are about to go
    for (const fs::path& file : run_results(folder, frames)) {
        if (is_partial(file) || !is_result(file.filename())) fs::remove(file);
    }
}

}  // namespace chhs
