#include "study/summary.hpp"

#include <fmt/format.h>

#include <map>

#include "output/atomic_file.hpp"
#include "output/layout.hpp"
#include "study/study_page.hpp"
#include "study/study_table.hpp"

namespace chhs {

std::vector<std::string> summarise_study(const std::filesystem::path& folder) {
    const CaseFile study = stored_study(folder);
    StudyPage page(folder);
    std::vector<Standing> standings;
    std::map<std::string, std::vector<std::string>> members_by_note;
    for (std::size_t index = 0; index < study.member_count(); ++index) {
        const Member member = study.member(index);
        const MemberState state = member_state(folder, study, member);
        standings.push_back(state.standing);
        if (state.finished && !state.note.empty()) members_by_note[state.note].push_back(member.name);
        page.add_member(member.name, state);
    }

    std::vector<std::string> lines;
    for (const auto& [note, names] : members_by_note) {
        const std::string others = names.size() > 1 ? fmt::format(" (as did {} more)", names.size() - 1) : "";
        lines.push_back(fmt::format("{} {}{}", names.front(), note, others));
    }
    std::string table = study_table_head(ensemble_keys(study));
    for (const Ensemble& ensemble : ensembles_of(study, folder, standings)) {
        const Measurements measured = read_measurements(ensemble);
        const Growth growth = fit_growth(ensemble.setup, measured);
        table += study_table_rows(ensemble, measured, growth);
        page.add_ensemble(ensemble, measured, growth);
        if (!growth.usable()) continue;
        lines.push_back(fmt::format("{}: growth exponent {} for t = {}", ensemble.label,
                                    growth.exponent_text(main_length), growth.window_text(measured)));
    }
    write_whole(folder / layout::study_table, table);
    write_whole(folder / layout::report, page.html());
    return lines;
}

}  // namespace chhs
