#include "study/summary.hpp"

#include <fmt/format.h>

#include "output/atomic_file.hpp"
#include "output/layout.hpp"
#include "study/study_page.hpp"
#include "study/study_table.hpp"

namespace chhs {

std::vector<std::string> summarise_study(const std::filesystem::path& folder) {
    const CaseFile study(folder / layout::case_file);
    StudyPage page(folder);
    std::vector<bool> finished;
    for (std::size_t index = 0; index < study.member_count(); ++index) {
        const Member member = study.member(index);
        const MemberState state = member_state(folder, member);
        finished.push_back(state.finished);
        page.add_member(member.name, state);
    }

    std::string table = study_table_head(ensemble_keys(study));
    std::vector<std::string> exponents;
    for (const Ensemble& ensemble : ensembles_of(study, folder, finished)) {
        const Measurements measured = read_measurements(ensemble);
        const Growth growth = fit_growth(ensemble.setup, measured);
        table += study_table_rows(ensemble, measured, growth);
        page.add_ensemble(ensemble, measured, growth);
        if (!growth.usable()) continue;
        exponents.push_back(fmt::format("{}: growth exponent {} for t = {}", ensemble.label,
                                        growth.exponent_text(main_length), growth.window_text(measured)));
    }
    write_whole(folder / layout::study_table, table);
    write_whole(folder / layout::report, page.html());
    return exponents;
}

}  // namespace chhs
