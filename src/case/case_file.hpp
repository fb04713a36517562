// Case files: reading them with their overrides and sweeps, checking cases, and writing them back.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "case/setting.hpp"
#include "case/start_field.hpp"
#include "chhs/case.hpp"
#include "chhs/errors.hpp"

namespace chhs {

/// One run of a study.
struct Member {
    std::string name;                 ///< unique in the study, and safe as the name of a folder
    std::vector<std::string> values;  ///< as TOML, one for each of CaseFile::swept_keys()
    Case setup;
};

/// A valid case or study. Paths in it are absolute.
class CaseFile {
public:
    /// Reads `file`, applies overrides such as "model.gamma=0.06" and checks every member. An override of a swept
    /// key takes that key out of the sweep. Throws InputError with the file, line, key, value and rule.
    explicit CaseFile(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

    /// The same for settings that come from no file.
    CaseFile(Settings settings, const std::string& source, const std::vector<std::string>& overrides);

    [[nodiscard]] bool is_study() const { return !swept_keys().empty(); }
    [[nodiscard]] const std::vector<std::string>& swept_keys() const;

    /// The combinations of the swept values, the last key varying fastest. A plain case has one member.
    [[nodiscard]] std::size_t member_count() const;
    [[nodiscard]] Member member(std::size_t index) const;

    /// The text of a file that gives the same members from any folder, with defaults and overrides written out.
    [[nodiscard]] std::string resolved_text() const;

    /// An error found later, with the file and line in front if it starts as "initial.phi = ..." does.
    [[nodiscard]] InputError located(const InputError& error, std::size_t member = 0) const;

    /// Goes through every cell of each different start field, permeability and source, so call it once the grids are
    /// known to fit in memory. Throws InputError as start_field() does, with the line of the case file.
    std::vector<FieldSurvey> check_start_fields() const;

private:
    struct Contents;
    std::shared_ptr<const Contents> contents_;
};

/// Holds a case that was built in code to the rules of a case file. Throws InputError.
void validate(const Case& setup);

/// Warnings about a valid case: an interface that the cells do not resolve, very long cells, a high floor
/// of the mobility, a mixture outside the spinodal, an unstable start that is exactly flat, a flow that is forced
/// through solids. It may read the start field and the permeability, and throws as their sources do.
std::vector<std::string> advice(const Case& setup);

/// The same for another start than that of the case. If `start` is empty, nothing is said of it.
std::vector<std::string> advice(const Case& setup, const LayerSource& start);

/// The name of a field in case files and frames.
std::string name_of(Field field);

}  // namespace chhs
