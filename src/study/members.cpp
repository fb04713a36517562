#include "study/members.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "case/keys.hpp"
#include "output/layout.hpp"
#include "run/console.hpp"
#include "run/stop_signal.hpp"
#include "run/stored_case.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

/// The case in a member's folder, with the study's values for the settings that may always differ: the end time, the
/// fit window, and the names of the files of which the run has its own copies.
Case stored_like(const fs::path& folder, const Case& planned) {
    Case stored = load_case(folder / layout::case_file, after_old_defaults(folder));
    stored.time.end = planned.time.end;
    stored.output.fit_window = planned.output.fit_window;
    const auto rename = [](fs::path& copy, const fs::path& original) {
        if (!copy.empty() && !original.empty()) copy = original;
    };
    rename(stored.initial.file, planned.initial.file);
    rename(stored.model.permeability_file, planned.model.permeability_file);
    return stored;
}

/// By key, what one case says where another says something else: "time.step = 0.01", or "no time.tolerance".
using Differences = std::map<std::string, std::string>;

Differences differences(const Case& own, const Case& planned) {
    Differences found;
    if (own == planned) return found;
    for (const Key& key : keys()) {
        const auto text = [&](const Case& setup) {
            const auto value = key.write(setup);
            return value ? fmt::format("{} = {}", key.name, to_text(*value)) : fmt::format("no {}", key.name);
        };
        if (text(own) != text(planned)) found.emplace(key.name, text(own));
    }
    if (own.time.order != planned.time.order) found.erase("initial.pressure");  // it follows from the order
    return found;
}

/// initial.pressure counts as part of the method and not of the problem, because time.order decides it.
bool is_of_the_problem(const std::string& key) {
    const auto table = table_of(key);
    return table == "grid" || table == "model" || table == "flow" || (table == "initial" && key != "initial.pressure");
}

bool sets_frame_times(const std::string& key) { return key == "output.every" || are_alternatives(key, "output.every"); }

std::string describe(const Differences& own) {
    std::string text = "ran with ";
    for (const auto& [key, setting] : own) text += setting + ", ";
    return text + "unlike the study";
}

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

bool has_started(const fs::path& folder) { return fs::exists(folder / layout::case_file); }

CaseFile stored_study(const fs::path& folder, const std::vector<std::string>& overrides) {
    return CaseFile(folder / layout::case_file, after_old_defaults(folder, overrides));
}

MemberState member_state(const fs::path& study_folder, const CaseFile& study, const Member& member) {
    const fs::path folder = member_folder(study_folder, member);
    const RunRecord record = read_record(folder);
    if (!has_started(folder)) return {.record = record};

    const Differences own = differences(stored_like(folder, member.setup), member.setup);
    if (std::ranges::any_of(own, is_of_the_problem, &Differences::value_type::first)) {
        throw InputError(
            fmt::format("{} is not the case that {} describes; undo the edit, or remove that member's folder",
                        (folder / layout::case_file).string(), (study_folder / layout::case_file).string()));
    }
    const bool finished = record.status == RunStatus::finished && record.time >= member.setup.time.end;
    if (own.empty()) return {true, finished, record, finished ? Standing::regular : Standing::left_out};

    const auto sets_apart = [&](const auto& entry) {
        return sets_frame_times(entry.first) || std::ranges::count(study.swept_keys(), entry.first) > 0;
    };
    const bool comparable = std::ranges::none_of(own, sets_apart);
    return {true, finished, record, finished && comparable ? Standing::altered : Standing::left_out,
            describe(own) + (comparable ? "" : ", and so the means leave it out")};
}

Ending run_member(const fs::path& study_folder, const Member& member, std::vector<std::string> overrides,
                  const Execution& execution, std::function<void(double)> on_step) {
    if (stop_signal() != 0) return {Ending::Kind::stopped, stop_signal()};
    // The study holds the whole folder, so `force` meets only what a killed start of this member left behind.
    const RunOptions options{.folder = member_folder(study_folder, member),
                             .name = member.name,
                             .case_file = {},
                             .execution = execution,
                             .force = true,
                             .quiet = true,
                             .on_step = std::move(on_step)};
    overrides.push_back(fmt::format("time.end={}", member.setup.time.end));
    if (const auto& window = member.setup.output.fit_window; !window.empty())
        overrides.push_back(fmt::format("output.fit_window=[{}, {}]", window.front(), window.back()));
    try {
        const int signal = has_started(options.folder) ? resume_case(overrides, options, single_process())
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
