// One member of a study in its folder: how far it has come, and taking it to its end.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "case/case_file.hpp"
#include "output/run_record.hpp"
#include "run/run.hpp"
#include "study/dispatch.hpp"

namespace chhs {

std::filesystem::path member_folder(const std::filesystem::path& study_folder, const Member& member);

/// Whether the folder of a member holds its case.
bool has_started(const std::filesystem::path& folder);

/// The study that a folder holds, with these overrides.
CaseFile stored_study(const std::filesystem::path& folder, const std::vector<std::string>& overrides = {});

/// How a member counts in the means. An altered one has other [time], [solver] or [output] settings than the study.
enum class Standing { left_out, regular, altered };

struct MemberState {
    bool started = false;
    bool finished = false;  ///< and at the study's present end
    RunRecord record{};
    Standing standing = Standing::left_out;
    std::string note{};  ///< how it differs from the study, as in "ran with time.step = 0.01, unlike the study"
};

/// Throws InputError if the member's folder holds a run with another grid, model or start, as after an edit of the
/// study's case.toml.
MemberState member_state(const std::filesystem::path& study_folder, const CaseFile& study, const Member& member);

/// Starts the member, alone and quietly, or continues it as its own case.toml says, with these overrides and to the
/// member's end. A failure is shown and recorded, not thrown.
Ending run_member(const std::filesystem::path& study_folder, const Member& member, std::vector<std::string> overrides,
                  const Execution& execution, std::function<void(double time)> on_step);

}  // namespace chhs
