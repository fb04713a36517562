// The start and permeability files of a study. Each member reads them from their original places when it starts, so
// they may have changed between two members.
#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "case/case_file.hpp"

namespace chhs {

/// Throws InputError if a member that has yet to start would read a file that has changed since another read it.
void require_unchanged_files(const CaseFile& study, const std::filesystem::path& study_folder);

/// Compares what members have read with what the first of them read from the same file.
class FirstReadings {
public:
    explicit FirstReadings(std::filesystem::path study_folder) : folder_(std::move(study_folder)) {}

    /// For a member that has started: a note if it read other values, or else nothing.
    std::string compare(const Member& member);

private:
    struct Reading {
        double fingerprint;
        std::string member;
    };

    std::filesystem::path folder_;
    std::map<std::string, Reading> first_;  ///< by the settings that say how a file is read
};

}  // namespace chhs
