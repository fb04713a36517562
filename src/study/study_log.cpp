#include "study/study_log.hpp"

#include <fmt/format.h>

#include "grid/geometry.hpp"
#include "model/model.hpp"
#include "report/run_files.hpp"
#include "run/console.hpp"
#include "run/next_command.hpp"
#include "study/members.hpp"
#include "study/placement.hpp"
#include "study/summary.hpp"

namespace chhs {
namespace {

constexpr double seconds_between_records = 2;
constexpr std::size_t most_warnings = 100;

std::vector<Forecast::Task> tasks_of(const CaseFile& study, const std::filesystem::path& folder,
                                     const std::vector<std::size_t>& left) {
    std::vector<Forecast::Task> tasks;
    for (const std::size_t index : left) {
        const Member member = study.member(index);
        const Time& time = member.setup.time;
        const double from = std::min(read_record(member_folder(folder, member)).time, time.end);
        // The number of adaptive steps is not known in advance. It scales as 1 / sqrt(tolerance), and is some
        // thousands.
        const double steps = is_adaptive(time) ? 100 / std::sqrt(time.tolerance) : time.end / time.step;
        tasks.push_back(
            {from, time.end, static_cast<double>(cell_count(member.setup.grid)) * steps * (1 - from / time.end)});
    }
    return tasks;
}

}  // namespace

StudyLog::StudyLog(const CaseFile& study, const RunOptions& options, const std::vector<std::size_t>& left,
                   const std::vector<Execution>& slots, int ranks)
    : study_(study),
      options_(options),
      left_(left),
      record_(read_record(options.folder)),
      earlier_seconds_(record_.wall_seconds),
      forecast_(tasks_of(study, options.folder, left)),
      times_(left.size()) {
    record_.status = RunStatus::running;
    if (record_.name.empty()) record_.name = options.name;
    record_.backend = name_of(slots.front().backend);
    record_.hardware = describe(slots.front());
    record_.threads = slots.front().threads;
    record_.ranks = ranks;
    count_all();
    write();
    tell(fmt::format("{}: {} of {} members to run, {}{}", record_.name, left.size(), study.member_count(),
                     describe_slots(slots), ranks > 1 ? fmt::format(", on each of {} ranks", ranks) : ""));
}

void StudyLog::tell(const std::string& line) const {
    if (!options_.quiet) say(line);
}

void StudyLog::task_started(std::size_t task) {
    running_.emplace(task, look_at(left_[task]));
    forecast_.start(task, clock_.seconds());
}

void StudyLog::task_done(std::size_t task, Ending ending) {
    Seen seen = std::move(running_.extract(task).mapped());
    look_again(seen);
    const bool finished = ending.kind == Ending::Kind::finished;
    forecast_.end(task, finished, clock_.seconds());
    if (ending.kind == Ending::Kind::stopped) {
        signal_ = ending.signal;
        return;
    }
    if (!finished) failed_.insert(seen.member.name);
    if (ending.kind == Ending::Kind::failed) only_numerics_failed_ = false;
    tell(fmt::format("[{}/{}, {}] {} {}", ++done_, left_.size(), readable_duration(clock_.seconds()), seen.member.name,
                     finished ? standing_of(seen.record) : "failed"));
}

void StudyLog::refresh() {
    if (signal_ != 0) return;
    const double wall = clock_.seconds();
    if (since_written_.seconds() > seconds_between_records) {
        for (auto& [task, seen] : running_) {
            look_again(seen);
            if (times_[task] == 0) forecast_.reach(task, seen.record.time, wall);
        }
        try {
            write();
        } catch (const std::system_error&) {  // the members go on, and close() will say if it still cannot write
        }
    }
    for (const auto& [task, seen] : running_) forecast_.reach(task, times_[task], wall);
    if (options_.quiet) return;
    progress_.show(forecast_.share_done(), forecast_.seconds_left(wall), [&] {
        return fmt::format("{} of {} members done, {} running", done_, left_.size(), running_.size());
    });
}

StudyLog::Seen StudyLog::look_at(std::size_t index) const {
    Member member = study_.member(index);
    RunRecord record = read_record(member_folder(options_.folder, member));
    return {std::move(member), std::move(record)};
}

void StudyLog::look_again(Seen& seen) {
    count(seen, -1);
    seen.record = read_record(member_folder(options_.folder, seen.member));
    count(seen, 1);
}

/// Adds a member to the sums of the study, or takes it out of them.
void StudyLog::count(const Seen& seen, int sign) {
    const RunRecord& run = seen.record;
    record_.steps += sign * run.steps;
    record_.time = std::max(record_.time, run.time);
    for (const auto& [stage, seconds] : run.stage_seconds) record_.stage_seconds[stage] += sign * seconds;
    cell_steps_ += static_cast<double>(cell_count(seen.member.setup.grid)) * static_cast<double>(sign * run.steps);
    for (const std::string& warning : run.warnings) {
        const std::string text = fmt::format("{}: {}", seen.member.name, warning);
        if (record_.warnings.size() < most_warnings && std::ranges::count(record_.warnings, text) == 0)
            record_.warnings.push_back(text);
    }
}

void StudyLog::count_all() {
    record_.steps = 0;
    record_.stage_seconds.clear();
    record_.warnings.clear();
    cell_steps_ = 0;
    for (std::size_t index = 0; index < study_.member_count(); ++index) count(look_at(index), 1);
}

void StudyLog::write() {
    since_written_.restart();
    record_.wall_seconds = earlier_seconds_ + clock_.seconds();
    record_.cell_steps_per_second = cell_steps_ / record_.wall_seconds;
    record_.study = {.members = study_.member_count(),
                     .finished = study_.member_count() - left_.size() + done_ - failed_.size(),
                     .failed = failed_.size(),
                     .running = running_.size(),
                     .seconds_left = signal_ == 0 ? forecast_.seconds_left(clock_.seconds()) : NAN};
    write_record(options_.folder, record_);
}

int StudyLog::close() {
    const std::string folder = options_.folder.string(), resume = resume_command(options_.folder);
    record_.status = signal_ != 0 ? RunStatus::stopped : RunStatus::finished;
    if (signal_ == 0 && !failed_.empty()) {
        record_.status = RunStatus::failed;
        record_.error = fmt::format(
            "{} of {} members failed ({}{}), and the means leave them out; try them again{} with: {}", failed_.size(),
            study_.member_count(), *failed_.begin(), failed_.size() > 1 ? ", ..." : "",
            only_numerics_failed_ ? ", adding a --set for the change that their errors advise," : "", resume);
    }
    count_all();
    write();
    for (const std::string& line : summarise_study(options_.folder)) tell(line);
    tell(signal_ == 0 ? "the results are in " + folder : "stopped; continue with: " + resume);

    if (record_.status != RunStatus::failed) return signal_;
    if (only_numerics_failed_) throw NumericalError(record_.error);
    throw std::runtime_error(record_.error);
}

}  // namespace chhs
