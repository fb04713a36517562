// chhs check. Its output is itself a case file, with the memory and disk requirements as comments.
#include <fmt/format.h>

#include <set>

#include "case/case_file.hpp"
#include "case/cell_sources.hpp"
#include "cli/commands.hpp"
#include "machine/hardware.hpp"
#include "model/model.hpp"
#include "output/schedule.hpp"
#include "run/console.hpp"
#include "run/needs.hpp"
#include "solver/footprint.hpp"
#include "study/placement.hpp"
#include "study/study.hpp"

namespace chhs::cli {
namespace {

std::int64_t cells_at_start(const Case& setup) {
    return starting_cells(setup, start_field(setup), cell_sources(setup));
}

void print_memory(const MemoryNeeds& memory, std::string_view when) {
    say(fmt::format("# memory: {}{}", readable_bytes(memory.host + program_bytes()), when));
    if (memory.device > 0) say(fmt::format("# GPU memory: {}{}", readable_bytes(memory.device), when));
}

/// A cell of a refined grid costs about five times as much as one of a uniform grid.
void suggest_refinement(Case setup) {
    constexpr double paying_share = 0.125;
    constexpr std::int64_t large_grid = 1 << 18;
    if (cell_count(setup.grid) < large_grid || setup.initial.noise != 0) return;
    for (setup.amr = {.levels = 4}; setup.amr.levels > 1; --setup.amr.levels) {
        try {
            validate(setup);
        } catch (const InputError&) {
            continue;
        }
        const double share = static_cast<double>(cells_at_start(setup)) / static_cast<double>(cell_count(setup.grid));
        if (share > paying_share) return;
        return say(fmt::format("# refinement: the start would need only {:.1f}% of the cells with --set amr.levels={}",
                               100 * share, setup.amr.levels));
    }
}

void print_needs(const Case& setup, const Execution& execution, int ranks) {
    say(fmt::format("# back end: {} on {}", name_of(execution.backend), describe(execution)));
    if (is_refined(setup)) {
        const std::int64_t cells = cells_at_start(setup);
        print_memory(memory_needs(setup, execution.backend, 1, cells),
                     fmt::format(" at the start, for {} cells", cells));
        print_memory(memory_needs(setup, execution.backend), " at worst, with every cell fine");
    } else {
        print_memory(memory_needs(setup, execution.backend, ranks), ranks > 1 ? " for each rank" : "");
        if (ranks == 1) suggest_refinement(setup);
    }
    say(fmt::format("# disk: up to {} for {:.0f} frames{}", readable_bytes(disk_needs(setup)),
                    Schedule(setup).frame_count(), setup.output.compression > 0 ? ", before compression" : ""));
}

/// Prints each message once, since members with different grids may give the same one about their file.
void print_field_files(const std::vector<FieldSurvey>& surveys) {
    std::set<std::string> given;
    for (const FieldSurvey& survey : surveys) {
        if (!survey.summary.empty() && given.insert(survey.summary).second)
            say(fmt::format("# {}: {}", survey.subject, survey.summary));
        for (const std::string& text : survey.warnings) {
            if (given.insert(text).second) warn(text);
        }
    }
}

void check_study(const CaseFile& study, const Arguments& arguments) {
    const std::vector<Execution> slots = plan_slots(study, study.member_count(), arguments.execution, single_process());
    const std::vector<FieldSurvey> surveys = study.check_start_fields();
    const BackendKind backend = slots.front().backend;
    const MemoryNeeds each = memory_needs(largest_member(study, backend), backend);
    const double disk = study_disk_needs(study);

    say(study.resolved_text());
    say(fmt::format("# {} members, {}", study.member_count(), describe_slots(slots)));
    say(fmt::format("# memory: up to {} for each member", readable_bytes(each.host)));
    if (each.device > 0) say(fmt::format("# GPU memory: up to {} for each member", readable_bytes(each.device)));
    say(fmt::format("# disk: {}", readable_bytes(disk)));
    print_field_files(surveys);
    std::set<std::string> given, advised;
    for (std::size_t index = 0; index < study.member_count(); ++index) {
        Member member = study.member(index);
        member.setup.initial.seed = {};  // the advice reads whole fields, and is the same for every seed
        if (!advised.insert(to_toml(member.setup)).second) continue;
        for (const std::string& text : advice(member.setup)) {
            if (given.insert(text).second) warn(fmt::format("{}: {}", member.name, text));
        }
    }
    if (const auto text = disk_warning(disk, output_folder(arguments))) warn(*text);
}

}  // namespace

int check(const Arguments& arguments, Communicator& ranks) {
    if (ranks.rank() != 0) return 0;
    const CaseFile file(arguments.case_file, arguments.overrides);
    if (file.is_study()) {
        check_study(file, arguments);
        return 0;
    }
    const Case setup = file.member(0).setup;
    const Execution execution = resolve(arguments.execution, warn);
    require_memory(setup, execution, ranks.size(), ranks.local_size());
    const std::vector<FieldSurvey> surveys = file.check_start_fields();

    say(to_toml(setup));
    print_needs(setup, execution, ranks.size());
    print_field_files(surveys);
    for (const std::string& text : advice(setup)) warn(text);
    if (const auto text = disk_warning(disk_needs(setup), output_folder(arguments))) warn(*text);
    return 0;
}

}  // namespace chhs::cli
