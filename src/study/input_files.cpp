#include "study/input_files.hpp"

#include <fmt/format.h>

#include <array>
#include <set>

#include "case/keys.hpp"
#include "output/checkpoint.hpp"
#include "output/earlier_reading.hpp"
#include "output/layout.hpp"
#include "study/members.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

/// A kind of file that a case may read.
struct InputKind {
    const fs::path& (*file)(const Case&);
    std::string_view key_prefix;
    std::optional<double> (*fingerprint)(const Case&);
    std::optional<double> Fingerprints::*saved;
};

constexpr std::array<InputKind, 2> input_kinds{
    {{[](const Case& setup) -> const fs::path& { return setup.initial.file; }, "initial.", start_fingerprint,
      &Fingerprints::start},
     {[](const Case& setup) -> const fs::path& { return setup.model.permeability_file; }, "model.permeability",
      permeability_fingerprint, &Fingerprints::permeability}}};

/// Members with the same text get the same values from an unchanged file.
std::string reading_settings(const InputKind& kind, Case setup) {
    setup.initial.seed = {};
    setup.initial.noise = {};
    setup.initial.pressure = {};
    std::string text;
    for (const Key& key : keys()) {
        if (table_of(key.name) != "grid" && !std::string_view(key.name).starts_with(kind.key_prefix)) continue;
        if (const auto value = key.write(setup)) text += fmt::format("{} = {}\n", key.name, to_text(*value));
    }
    return text;
}

/// Nothing for an unreadable file. The run that needs it will report the error.
template <class Read>
std::optional<double> if_readable(const Read& read) {
    try {
        return read();
    } catch (const InputError&) {
        return std::nullopt;
    }
}

/// The fingerprint of what a run read: from its checkpoint, or else from its copy of the file.
std::optional<double> as_it_was_read(const InputKind& kind, const fs::path& folder) {
    const auto saved =
        if_readable([&] { return Checkpoint(folder / layout::checkpoint).header().fingerprints.*kind.saved; });
    return saved ? saved : if_readable([&] { return kind.fingerprint(load_case(folder / layout::case_file)); });
}

/// A member without a checkpoint reads its files anew. It must not be averaged with members that an earlier release
/// read differently.
void require_one_reading(const CaseFile& study, const fs::path& study_folder) {
    const auto folder_of = [&](std::size_t index) { return member_folder(study_folder, study.member(index)); };
    std::size_t saved = 0;
    while (saved < study.member_count() && fs::exists(folder_of(saved) / layout::checkpoint)) ++saved;
    if (saved == study.member_count()) return;
    for (std::size_t index = 0; index < study.member_count(); ++index) {
        const Member member = study.member(index);
        const auto header = saved_header(folder_of(index));
        if (!header) continue;
        const bool of_start = misread_start(*header, member.setup);
        if (!of_start && !misread_permeability(*header, member.setup)) continue;
        throw InputError(fmt::format(
            "the member {} {}. Members that start now would solve another problem; start a new study", member.name,
            describe_misreading(of_start ? member.setup.initial.file : member.setup.model.permeability_file)));
    }
}

}  // namespace

void require_unchanged_files(const CaseFile& study, const fs::path& study_folder) {
    require_one_reading(study, study_folder);
    for (const InputKind& kind : input_kinds) {
        std::set<fs::path> still_to_read;
        std::vector<std::size_t> started;
        for (std::size_t index = 0; index < study.member_count(); ++index) {
            const Member member = study.member(index);
            if (kind.file(member.setup).empty()) continue;
            if (has_started(member_folder(study_folder, member))) {
                started.push_back(index);
            } else {
                still_to_read.insert(kind.file(member.setup));
            }
        }

        std::map<std::string, std::optional<double>> present;
        for (const std::size_t index : started) {
            const Member member = study.member(index);
            const fs::path &file = kind.file(member.setup), folder = member_folder(study_folder, member);
            if (!still_to_read.contains(file)) continue;
            const auto [now, is_new] = present.try_emplace(reading_settings(kind, member.setup));
            if (is_new) now->second = if_readable([&] { return kind.fingerprint(member.setup); });
            if (!differ(as_it_was_read(kind, folder), now->second, member.setup.grid)) continue;
            throw InputError(fmt::format(
                "{} has changed since the member {} read it, and members that start now would solve another problem; "
                "restore it from that member's copy, {}, or start a new study",
                file.string(), member.name, kind.file(load_case(folder / layout::case_file)).string()));
        }
    }
}

std::string FirstReadings::compare(const Member& member) {
    for (const InputKind& kind : input_kinds) {
        const fs::path& file = kind.file(member.setup);
        if (file.empty()) continue;
        const std::optional<double> own = as_it_was_read(kind, member_folder(folder_, member));
        if (!own) continue;
        const Reading& first =
            first_.try_emplace(reading_settings(kind, member.setup), Reading{*own, member.name}).first->second;
        if (differ(own, first.fingerprint, member.setup.grid)) {
            return fmt::format("read other values from {} than {} did, and so the means leave it out",
                               file.filename().string(), first.member);
        }
    }
    return {};
}

}  // namespace chhs
