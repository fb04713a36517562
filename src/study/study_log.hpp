// Tells how a study is going: on the console, in its run.json, and at its end in study.csv and report.html.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "case/case_file.hpp"
#include "output/run_record.hpp"
#include "run/run.hpp"
#include "run/stopwatch.hpp"
#include "study/dispatch.hpp"

namespace chhs {

/// Only rank 0 has one.
class StudyLog {
public:
    /// Announces that `left` members are about to run in such `slots` on each of the `ranks`.
    StudyLog(const CaseFile& study, const RunOptions& options, std::size_t left, const std::vector<Execution>& slots,
             int ranks);

    void member_done(const std::string& name, Ending ending);

    /// Returns and throws as run_study() does.
    int close();

private:
    void tell(const std::string& line) const;
    void add_up_members();

    const CaseFile& study_;
    const RunOptions& options_;
    RunRecord record_;
    Stopwatch clock_;
    std::size_t left_, done_ = 0;
    std::set<std::string> failed_;
    bool only_numerics_failed_ = true;
    int signal_ = 0;
};

}  // namespace chhs
