#include "run/stored_case.hpp"

#include <fmt/format.h>

#include <fstream>
#include <sstream>

#include "case/case_file.hpp"
#include "chhs/errors.hpp"
#include "output/atomic_file.hpp"
#include "output/layout.hpp"
#include "run/folder.hpp"

namespace chhs {
namespace {

namespace fs = std::filesystem;

fs::path name_of_copy(const fs::path& start_field) {
    return fs::path(layout::start_field_stem) += start_field.extension();
}

/// The copy is named relative to case.toml, so that the folder can be moved.
std::string stored_text(Case setup) {
    if (!setup.initial.file.empty()) setup.initial.file = name_of_copy(setup.initial.file);
    return to_toml(setup);
}

std::string contents_of(const fs::path& file) {
    std::ostringstream text;
    text << std::ifstream(file, std::ios::binary).rdbuf();
    return text.str();
}

void copy_whole(const fs::path& original, const fs::path& copy) {
    PendingFile pending(copy);
    fs::copy_file(original, pending.path(), fs::copy_options::overwrite_existing);
    pending.commit();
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
    const fs::path file = folder / layout::case_file, &start_field = setup.initial.file;
    if (fs::exists(file)) {
        const Case present = load_case(file);
        const std::string text = contents_of(file);
        if (text != stored_text(present)) write_whole(fs::path(file) += ".orig", text);
        if (present == setup) return;
    }
    if (!start_field.empty() && !same_file(start_field, folder / name_of_copy(start_field))) {
        copy_whole(start_field, folder / name_of_copy(start_field));
    }
    write_whole(file, stored_text(setup));
}

}  // namespace chhs
