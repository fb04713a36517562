#include "study/members.hpp"

#include <fmt/format.h>

#include "output/layout.hpp"
#include "run/console.hpp"
#include "run/stop_signal.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

bool has_started(const fs::path& folder) { return fs::exists(folder / layout::case_file); }

/// A run that fails before it has started writes nothing, but the study's report needs the reason.
void note_failure(const RunOptions& options, const std::exception& error) {
    show_error(fmt::format("{}: {}", options.name, error.what()));
    try {
        if (has_started(options.folder)) return;
        RunRecord record;
        record.status = RunStatus::failed;
        record.name = options.name;
        record.error = error.what();
        fs::create_directories(options.folder);
        write_record(options.folder, record);
    } catch (const std::exception& second) {
        warn(fmt::format("{}: {}", options.name, second.what()));
    }
}

}  // namespace

fs::path member_folder(const fs::path& study_folder, const Member& member) {
    return study_folder / layout::members / member.name;
}

MemberState member_state(const fs::path& study_folder, const Member& member) {
    const fs::path folder = member_folder(study_folder, member);
    const RunRecord record = read_record(folder);
    if (!has_started(folder)) return {.record = record};

    Case stored = load_case(folder / layout::case_file);
    stored.time.end = member.setup.time.end;
    if (!stored.initial.file.empty()) stored.initial.file = member.setup.initial.file;  // the run has its own copy
    if (stored != member.setup) {
        throw InputError(
            fmt::format("{} is not the case that {} describes; undo the edit, or remove that member's folder",
                        (folder / layout::case_file).string(), (study_folder / layout::case_file).string()));
    }
    return {true, record.status == RunStatus::finished && record.time >= member.setup.time.end, record};
}

Ending run_member(const fs::path& study_folder, const Member& member, const Execution& execution) {
    if (stop_signal() != 0) return {Ending::Kind::stopped, stop_signal()};
    // The study holds the whole folder, so `force` meets only what a killed start of this member left behind.
    const RunOptions options{member_folder(study_folder, member), member.name, {}, execution, true, true};
    try {
        const int signal =
            has_started(options.folder)
                ? resume_case({fmt::format("time.end={}", member.setup.time.end)}, options, single_process())
                : run_case(member.setup, options, single_process());
        return {signal == 0 ? Ending::Kind::finished : Ending::Kind::stopped, signal};
    } catch (const NumericalError& error) {
        note_failure(options, error);
        return {Ending::Kind::failed_numerically};
    } catch (const std::exception& error) {
        note_failure(options, error);
        return {Ending::Kind::failed};
    }
}

}  // namespace chhs
