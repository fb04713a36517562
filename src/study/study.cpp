#include "study/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "case/cell_sources.hpp"
#include "case/syntax.hpp"
#include "output/atomic_file.hpp"
#include "output/layout.hpp"
#include "report/report.hpp"
#include "run/console.hpp"
#include "run/folder.hpp"
#include "run/ranks.hpp"
#include "run/stored_case.hpp"
#include "study/input_files.hpp"
#include "study/members.hpp"
#include "study/placement.hpp"
#include "study/study_log.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

/// Runs the members with these indices. `retuning` holds the overrides for members that have started; `study` already
/// has them for the others. Rank 0 holds the lock of the folder.
int run_members(const CaseFile& study, const std::vector<std::string>& retuning, const std::vector<std::size_t>& left,
                const std::vector<Execution>& slots, const RunOptions& options, Communicator& ranks) {
    std::unique_ptr<StudyLog> log;
    on_first_rank(ranks, [&] { log = std::make_unique<StudyLog>(study, options, left, slots, ranks.size()); });
    const auto run = [&](std::size_t task, std::size_t slot) {
        return run_member(options.folder, study.member(left[task]), retuning, slots[slot], [&log, task](double time) {
            if (log) log->task_reached(task, time);
        });
    };
    dispatch({.tasks = left.size(),
              .slots = slots.size(),
              .run = run,
              .on_done = [&](std::size_t task, Ending ending) { log->task_done(task, ending); },
              .has_broken = [&](std::size_t slot) { return has_broken(slots[slot]); },
              .on_start = [&](std::size_t task) { log->task_started(task); },
              .on_wait = [&] { log->refresh(); }},
             ranks);

    int signal = 0;
    on_first_rank(ranks, [&] { signal = log->close(); });
    return ranks.collect(signal).front();
}

/// Checks everything before it changes anything.
std::unique_ptr<FolderLock> claim_study_folder(const CaseFile& study, const RunOptions& options) {
    const fs::path stored = options.folder / layout::case_file;
    const bool runs_in_place = same_file(options.case_file, stored);
    if (runs_in_place && CaseFile(stored).resolved_text() != study.resolved_text()) {
        throw InputError(fmt::format(
            "--set would have to replace {}, the input of this study; edit the file, or choose another --out",
            stored.string()));
    }
    std::set<fs::path> field_files;
    std::vector<fs::path> used_folders;
    for (std::size_t index = 0; index < study.member_count(); ++index) {
        const Member member = study.member(index);
        for (const fs::path& file : files_of(member.setup)) field_files.insert(file);
        if (const fs::path folder = member_folder(options.folder, member); fs::exists(folder))
            used_folders.push_back(folder);
    }
    std::vector<fs::path> inputs(field_files.begin(), field_files.end());
    inputs.push_back(options.case_file);
    check_claim(options.folder, options.force, inputs);
    for (const fs::path& folder : used_folders) check_claim(folder, options.force, inputs);
    study.check_start_fields();

    auto lock = claim_folder(options.folder, options.force, inputs);
    for (const fs::path& folder : used_folders) claim_folder(folder, options.force, inputs);
    if (!runs_in_place) write_whole(stored, study.resolved_text());
    return lock;
}

/// The overrides of a resumed study. Keys of the time stepping and the solver, which a failed run advises to change,
/// apply to the unfinished members. The rest apply to the study.
struct Overrides {
    std::vector<std::string> retuning, of_study;

    Overrides(const CaseFile& stored, const std::vector<std::string>& all) {
        for (const std::string& text : all) {
            const Setting setting = parse_override(text);
            const bool retunes =
                setting.key != "time.end" && (setting.key.starts_with("time.") || setting.key.starts_with("solver."));
            if (retunes && std::ranges::count(stored.swept_keys(), setting.key) > 0) {
                setting.refuse("is swept; put the new value in its list in the study's case.toml, and resume");
            }
            (retunes ? retuning : of_study).push_back(text);
        }
    }
};

[[noreturn]] void refuse_overrides() {
    throw InputError(
        "--set can only give a study a later time.end, if that is not swept, or an output.fit_window, and members that "
        "have not finished another time.step, time.order, time.tolerance or key of [solver]; start a new study");
}

/// Means over members of different problems would be meaningless, so only the end and the window of the fit may move.
void require_extension(const CaseFile& stored, const CaseFile& wanted) {
    bool extends = stored.swept_keys() == wanted.swept_keys() && stored.member_count() == wanted.member_count();
    for (std::size_t index = 0; extends && index < stored.member_count(); ++index) {
        Case before = stored.member(index).setup;
        const Case after = wanted.member(index).setup;
        before.time.end = std::max(before.time.end, after.time.end);
        before.output.fit_window = after.output.fit_window;
        extends = before == after;
    }
    if (!extends) refuse_overrides();
}

/// Makes the folder's case.toml describe `wanted`. One that a person wrote is kept as case.toml.orig.
void store_extension(const fs::path& folder, const CaseFile& wanted) {
    const std::string resolved = CaseFile(folder / layout::case_file).resolved_text();
    if (resolved == wanted.resolved_text()) return;
    keep_original_case(folder, resolved);
    write_whole(folder / layout::case_file, wanted.resolved_text());
}

std::vector<std::size_t> members_left(const CaseFile& study, const fs::path& folder) {
    std::vector<std::size_t> left;
    for (std::size_t index = 0; index < study.member_count(); ++index) {
        const Member member = study.member(index);
        const fs::path own = member_folder(folder, member);
        if (!member_state(folder, study, member).finished) {
            left.push_back(index);
        } else if (!fs::exists(own / layout::report)) {
            write_run_report(own);  // it was killed just before it wrote its report
        }
    }
    return left;
}

/// Broadcasts the list of rank 0.
void share(std::vector<std::size_t>& list, Communicator& ranks) {
    list.resize(ranks.collect(list.size()).front());
    std::vector<std::size_t> sizes(ranks.size());
    sizes.front() = std::span(list).size_bytes();
    ranks.all_gather(std::as_writable_bytes(std::span(list)), sizes);
}

}  // namespace

bool holds_study(const fs::path& folder) {
    return !fs::exists(folder / layout::series) && fs::exists(folder / layout::case_file) &&
           CaseFile(folder / layout::case_file).is_study();
}

double study_disk_needs(const CaseFile& study) {
    double bytes = 0;
    for (std::size_t index = 0; index < study.member_count(); ++index) bytes += disk_needs(study.member(index).setup);
    return bytes;
}

int run_study(const CaseFile& study, const RunOptions& options, Communicator& ranks) {
    const std::vector<Execution> slots = plan_slots(study, study.member_count(), options.execution, ranks);
    std::unique_ptr<FolderLock> lock;
    on_first_rank(ranks, [&] {
        lock = claim_study_folder(study, options);
        if (const auto text = disk_warning(study_disk_needs(study), options.folder)) warn(*text);
    });
    std::vector<std::size_t> all(study.member_count());
    std::iota(all.begin(), all.end(), 0);
    return run_members(study, {}, all, slots, options, ranks);
}

int resume_study(const std::vector<std::string>& overrides, const RunOptions& options, Communicator& ranks) {
    const fs::path& folder = options.folder;
    const CaseFile stored = stored_study(folder);
    const Overrides given(stored, overrides);
    const CaseFile study = stored_study(folder, given.of_study), retuned = stored_study(folder, overrides);
    std::unique_ptr<FolderLock> lock;
    std::vector<std::size_t> left;
    on_first_rank(ranks, [&] {
        if (!written_by_chhs(folder)) {
            throw InputError(fmt::format("{} holds no study to resume; start one with `chhs run`", folder.string()));
        }
        lock = std::make_unique<FolderLock>(folder);
        require_extension(stored, study);
        left = members_left(study, folder);
        require_unchanged_files(study, folder);
        if (left.empty() && !given.retuning.empty()) refuse_overrides();
    });
    share(left, ranks);
    const std::vector<Execution> slots = plan_slots(retuned, left.size(), options.execution, ranks);
    on_first_rank(ranks, [&] { store_extension(folder, study); });
    return run_members(retuned, given.retuning, left, slots, options, ranks);
}

}  // namespace chhs
