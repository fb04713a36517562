// One member of a study in its folder: how far it has come, and taking it to its end.
#pragma once

#include <filesystem>

#include "case/case_file.hpp"
#include "output/run_record.hpp"
#include "run/run.hpp"
#include "study/dispatch.hpp"

namespace chhs {

std::filesystem::path member_folder(const std::filesystem::path& study_folder, const Member& member);

struct MemberState {
    bool started = false;
    bool finished = false;  ///< and at the study's present end
    RunRecord record{};
};

/// Throws InputError if the member's folder holds a run of another case, as after an edit of the study's case.toml.
MemberState member_state(const std::filesystem::path& study_folder, const Member& member);

/// Starts or continues the member, alone and quietly. A failure is shown and recorded, not thrown.
Ending run_member(const std::filesystem::path& study_folder, const Member& member, const Execution& execution);

}  // namespace chhs
