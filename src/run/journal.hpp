// Tells how a run is going: on the console, in run.json and at its end in report.html.
#pragma once

#include <string>

#include "fields/fitted_field.hpp"
#include "output/run_record.hpp"
#include "run/progress.hpp"
#include "run/run.hpp"
#include "solver/control/watch.hpp"

namespace chhs {

/// Every rank has one, and only that of rank 0 does anything. No call communicates.
class Journal {
public:
    /// Announces the run. `past` is the record of its earlier parts.
    Journal(const Case& setup, const RunOptions& options, const Solver& solver, RunRecord past,
            const Communicator& ranks);

    void step_done();
    void add_output_time(double seconds) { output_seconds_ += seconds; }

    /// Brings run.json up to date.
    void refresh() const;

    /// The run has reached its end or, if `signal` is not 0, has stopped with a checkpoint.
    void ended(int signal);

    /// Does what it can without hiding this error behind another, for the disk may be full.
    void failed(const std::string& error);

private:
    [[nodiscard]] RunRecord present() const;
    void announce() const;
    void describe_file(const FieldSurvey& survey);
    void add_warning(const std::string& text);
    void show_progress(const Diagnostics& now);

    /// Returns the line on the growth exponent, if there is one.
    std::string close(RunStatus status);

    const Case& setup_;
    const RunOptions& options_;
    const Solver& solver_;
    bool active_;
    RunRecord record_;  ///< its times are those of the earlier parts alone
    Stopwatch clock_;
    double output_seconds_ = 0;
    Pace pace_;
    Progress progress_;
    Watch watch_;
};

}  // namespace chhs
