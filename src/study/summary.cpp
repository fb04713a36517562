#include "study/summary.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <map>

#include "output/atomic_file.hpp"
#include "output/layout.hpp"
#include "output/posix_file.hpp"
#include "study/input_files.hpp"
#include "study/study_page.hpp"
#include "study/study_table.hpp"

namespace chhs {

std::vector<std::string> summarise_study(const std::filesystem::path& folder,
                                         const std::vector<std::string>& overrides) {
    const CaseFile study = stored_study(folder, overrides);
    if (!overrides.empty() && study.swept_keys() != stored_study(folder).swept_keys()) {
        throw InputError("--set cannot replace a key that the study sweeps; set it in the report of one member");
    }
    StudyPage page(folder);
    FirstReadings readings(folder);
    std::vector<Standing> standings;
    std::map<std::string, std::vector<std::string>> members_by_note;
    for (std::size_t index = 0; index < study.member_count(); ++index) {
        const Member member = study.member(index);
        MemberState state = member_state(folder, study, member);
        if (std::string note = state.started ? readings.compare(member) : ""; !note.empty()) {
            state.note = std::move(note);
            state.standing = Standing::left_out;
        }
        standings.push_back(state.standing);
        if (state.finished && !state.note.empty()) members_by_note[state.note].push_back(member.name);
        page.add_member(member, state);
    }

    std::vector<std::string> lines;
    for (const auto& [note, names] : members_by_note) {
        const std::string others = names.size() > 1 ? fmt::format(" (as did {} more)", names.size() - 1) : "";
        lines.push_back(fmt::format("{} {}{}", names.front(), note, others));
    }
    if (const std::string caution = page.caution(); !caution.empty()) lines.push_back(caution);

    std::string table = study_table_head(ensemble_keys(study));
    PendingFile pending(folder / layout::study_structure);
    PosixFile structure(pending.path(), O_WRONLY | O_CREAT | O_TRUNC);
    structure.write(structure_table_head(ensemble_keys(study)));
    std::map<std::string, std::vector<std::string>> ensembles_by_problem;
    for (const Ensemble& ensemble : ensembles_of(study, folder, standings)) {
        const Measurements measured = read_measurements(ensemble);
        const std::vector<MeanSpectrum> spectra = read_mean_spectra(ensemble, measured.times);
        const Growth growth = fit_growth(ensemble.setup, measured);
        table += study_table_rows(ensemble, measured, growth);
        for (std::size_t frame = 0; frame < spectra.size(); ++frame)
            structure.write(structure_table_rows(ensemble, measured.times[frame], spectra[frame]));
        page.add_ensemble(ensemble, measured, spectra, growth);
        if (growth.usable()) {
            lines.push_back(fmt::format("{}: {}", ensemble.label, growth.summary(measured)));
        } else if (growth.wanted) {
            ensembles_by_problem[growth.summary(measured)].push_back(ensemble.label);
        }
    }
    for (const auto& [problem, labels] : ensembles_by_problem) {
        const std::string others = labels.size() > 1 ? fmt::format(" (and {} more)", labels.size() - 1) : "";
        lines.push_back(fmt::format("{}{}: {}", labels.front(), others, problem));
    }
    structure.close();
    pending.commit();
    write_whole(folder / layout::study_table, table);
    write_whole(folder / layout::report, page.html());
    return lines;
}

}  // namespace chhs
