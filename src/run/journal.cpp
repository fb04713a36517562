#include "run/journal.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "case/case_file.hpp"
#include "case/cell_sources.hpp"
#include "machine/hardware.hpp"
#include "report/report.hpp"
#include "run/console.hpp"
#include "run/needs.hpp"
#include "run/next_command.hpp"

namespace chhs {

Journal::Journal(const Case& setup, const RunOptions& options, const Solver& solver, RunRecord past,
                 const Communicator& ranks)
    : setup_(setup),
      options_(options),
      solver_(solver),
      active_(ranks.rank() == 0),
      record_(std::move(past)),
      pace_(0, solver.diagnostics().time, setup.time.end),
      progress_(solver.diagnostics().time / setup.time.end),
      watch_(setup, solver.diagnostics(), record_.warnings) {
    if (!active_) return;
    record_.status = RunStatus::running;
    if (record_.name.empty()) record_.name = options.name;
    record_.backend = name_of(solver.execution().backend);
    record_.hardware = describe(solver.execution());
    record_.threads = solver.execution().threads;
    record_.ranks = ranks.size();
    if (!options.quiet) announce();
    const bool starts = solver.diagnostics().step == 0 && (setup.initial.file.empty() || exists(setup.initial.file));
    if (starts && !setup.initial.file.empty()) describe_file(check_start_field(setup));
    if (solver.diagnostics().step == 0 && !setup.model.permeability_file.empty())
        describe_file(survey_permeability(setup));
    for (const std::string& text : starts ? advice(setup) : advice(setup, {})) add_warning(text);
    const double still_to_write = disk_needs(setup) * (1 - solver.diagnostics().time / setup.time.end);
    if (const auto text = disk_warning(still_to_write, options.folder)) add_warning(*text);
    refresh();
}

void Journal::announce() const {
    const Diagnostics& now = solver_.diagnostics();
    say(fmt::format("{}: {} cells, t = {:g} to {:g}{}", record_.name, fmt::join(setup_.grid.cells, " x "), now.time,
                    setup_.time.end, now.step > 0 ? fmt::format(", resumed at step {}", now.step) : ""));
    say(fmt::format("back end: {} on {}{}", record_.backend, record_.hardware,
                    record_.ranks > 1 ? fmt::format(", {} ranks", record_.ranks) : ""));
}

void Journal::describe_file(const FieldSurvey& survey) {
    if (!options_.quiet) say(survey.subject + ": " + survey.summary);
    for (const std::string& text : survey.warnings) add_warning(text);
}

void Journal::add_warning(const std::string& text) {
    if (std::ranges::count(record_.warnings, text) > 0) return;
    record_.warnings.push_back(text);
    warn(fmt::format("{}: {}", record_.name, text));
}

void Journal::step_done() {
    if (!active_) return;
    const Diagnostics& now = solver_.diagnostics();
    for (const std::string& text : watch_.inspect(now, solver_.health())) add_warning(text);
    if (options_.on_step) options_.on_step(now.time);
    if (!options_.quiet) show_progress(now);
}

void Journal::show_progress(const Diagnostics& now) {
    const double left = pace_.seconds_left(clock_.seconds(), now.time);
    progress_.show(now.time / setup_.time.end, left,
                   [&] { return fmt::format("t = {:<9.5g} step {:<7} {:>2} cycles", now.time, now.step, now.cycles); });
}

RunRecord Journal::present() const {
    RunRecord record = record_;
    record.steps = solver_.diagnostics().step;
    record.time = solver_.diagnostics().time;
    record.wall_seconds += clock_.seconds();
    for (const auto& [stage, seconds] : solver_.stage_seconds()) record.stage_seconds[stage] += seconds;
    record.stage_seconds["output"] += output_seconds_;
    record.cell_steps_per_second = static_cast<double>(cell_count(setup_.grid)) * record.steps / record.wall_seconds;
    return record;
}

void Journal::refresh() const {
    if (active_) write_record(options_.folder, present());
}

std::string Journal::close(RunStatus status) {
    record_.status = status;
    refresh();
    return write_run_report(options_.folder);
}

void Journal::ended(int signal) {
    if (!active_) return;
    const RunRecord last = present();
    const std::string growth = close(signal == 0 ? RunStatus::finished : RunStatus::stopped);
    if (options_.quiet) return;
    if (signal == 0) {
        if (!growth.empty()) say(growth);
        say(fmt::format("finished {} steps in {} ({:.3g} million cell-steps a second); the results are in {}",
                        last.steps, readable_duration(last.wall_seconds), last.cell_steps_per_second / 1e6,
                        options_.folder.string()));
    } else {
        say(fmt::format("stopped at step {} (t = {:g}) with a checkpoint; continue with: {}", last.steps, last.time,
                        resume_command(options_.folder)));
    }
}

void Journal::failed(const std::string& error) {
    if (!active_) return;
    record_.error = error;
    try {
        close(RunStatus::failed);
    } catch (const std::exception& second) {
        warn(fmt::format("{}: {}", record_.name, second.what()));
    }
}

}  // namespace chhs
