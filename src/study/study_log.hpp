// Tells how a study is going: on the console, in its run.json, and at its end in its tables and report.html.
#pragma once

#include <atomic>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "case/case_file.hpp"
#include "output/run_record.hpp"
#include "run/run.hpp"
#include "study/dispatch.hpp"
#include "study/forecast.hpp"

namespace chhs {

/// Only rank 0 has one. A task is an index into the list of the unfinished members.
class StudyLog {
public:
    /// Announces that the members with the indices `left` are about to run in such `slots` on each of the `ranks`.
    StudyLog(const CaseFile& study, const RunOptions& options, const std::vector<std::size_t>& left,
             const std::vector<Execution>& slots, int ranks);

    void task_started(std::size_t task);
    void task_done(std::size_t task, Ending ending);

    /// The one call that any thread may make. Members on other ranks are followed through their run.json.
    void task_reached(std::size_t task, double time) { times_[task] = time; }

    /// Keeps the progress bar and run.json current.
    void refresh();

    /// Returns and throws as run_study() does.
    int close();

private:
    /// A member as its run.json last showed it.
    struct Seen {
        Member member;
        RunRecord record;
    };

    [[nodiscard]] Seen look_at(std::size_t index) const;
    void look_again(Seen& seen);
    void count(const Seen& seen, int sign);
    void count_all();
    void write();
    void tell(const std::string& line) const;

    const CaseFile& study_;
    const RunOptions& options_;
    const std::vector<std::size_t>& left_;
    RunRecord record_;
    double earlier_seconds_, cell_steps_ = 0;
    Stopwatch clock_, since_written_;
    Forecast forecast_;
    Progress progress_{0};
    std::vector<std::atomic<double>> times_;
    std::map<std::size_t, Seen> running_;
    std::size_t done_ = 0;
    std::set<std::string> failed_;
    bool only_numerics_failed_ = true;
    int signal_ = 0;
};

}  // namespace chhs
