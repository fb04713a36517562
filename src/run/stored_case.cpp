#include "run/stored_case.hpp"

#include <fmt/format.h>

#include "case/case_file.hpp"
#include "case/syntax.hpp"
#include "chhs/errors.hpp"
#include "output/atomic_file.hpp"
#include "output/checkpoint.hpp"
#include "output/layout.hpp"
#include "output/run_record.hpp"
#include "run/folder.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

/// Calls `visit(file, name of its copy)` for each file that a case reads.
template <class AnyCase, class Visit>
void for_each_file(AnyCase& setup, const Visit& visit) {
    for (const auto& [file, stem] : {std::pair(&setup.initial.file, layout::start_field_stem),
                                     std::pair(&setup.model.permeability_file, layout::permeability_stem)}) {
        if (!file->empty()) visit(*file, fs::path(fs::path(stem) += file->extension()));
    }
}

/// The copies are named relative to case.toml, so that the folder can be moved.
std::string stored_text(Case setup) {
    for_each_file(setup, [](fs::path& file, const fs::path& copy) { file = copy; });
    return to_toml(setup);
}

void copy_whole(const fs::path& original, const fs::path& copy) {
    PendingFile pending(copy);
    fs::copy_file(original, pending.path(), fs::copy_options::overwrite_existing);
    pending.commit();
}

/// Without a run.json, a later release is recognised by its checkpoint, which has a key that 1.0 did not have.
bool made_by_release_1_0(const fs::path& folder) {
    if (const std::string version = read_record(folder).version; !version.empty()) return version.starts_with("1.0.");
    const fs::path checkpoint = folder / layout::checkpoint;
    return !fs::exists(checkpoint) || !Checkpoint(checkpoint).header().identity.contains("model.mobility_floor");
}

}  // namespace

void check_stored_case(const fs::path& folder, const Case& setup, const fs::path& case_file) {
    if (same_file(case_file, folder / layout::case_file) && load_case(case_file) != setup) {
        throw InputError(
            fmt::format("{} is the input of this run, and --set would have to replace it; edit the file, "
                        "or choose another --out",
                        case_file.string()));
    }
}

void store_case(const fs::path& folder, const Case& setup) {
    const fs::path file = folder / layout::case_file;
    if (fs::exists(file)) {
        const Case present = load_case(file);
        keep_original_case(folder, stored_text(present));
        if (present == setup) return;
    }
    for_each_file(setup, [&](const fs::path& original, const fs::path& copy) {
        // A start may have been deleted, since a run with a checkpoint does not need it.
        if (fs::exists(original) && !same_file(original, folder / copy)) copy_whole(original, folder / copy);
    });
    write_whole(file, stored_text(setup));
}

void keep_original_case(const fs::path& folder, std::string generated) {
    constexpr std::string_view since_1_1 = "pressure = \"auto\"\n";
    const std::string text = read_whole(folder / layout::case_file);
    if (text == generated) return;
    if (const auto at = generated.find(since_1_1); at != std::string::npos) generated.erase(at, since_1_1.size());
    if (text != generated) write_whole(folder / layout::case_file += ".orig", text);
}

std::vector<std::string> after_old_defaults(const fs::path& folder, std::vector<std::string> overrides) {
    const Settings settings = read_settings(folder / layout::case_file);
    const bool chosen =
        find(settings, "solver.pressure") != nullptr || find(settings, "sweep.solver.pressure") != nullptr;
    if (!chosen && made_by_release_1_0(folder)) overrides.insert(overrides.begin(), "solver.pressure=lagged");
    return overrides;
}

}  // namespace chhs
