#include "study/study_log.hpp"

#include <fmt/format.h>

#include "run/console.hpp"
#include "run/next_command.hpp"
#include "solver/geometry.hpp"
#include "study/members.hpp"
#include "study/placement.hpp"
#include "study/summary.hpp"

namespace chhs {

StudyLog::StudyLog(const CaseFile& study, const RunOptions& options, std::size_t left,
                   const std::vector<Execution>& slots, int ranks)
    : study_(study), options_(options), record_(read_record(options.folder)), left_(left) {
    record_.status = RunStatus::running;
    if (record_.name.empty()) record_.name = options.name;
    record_.backend = name_of(slots.front().backend);
    record_.hardware = describe(slots.front());
    record_.threads = slots.front().threads;
    record_.ranks = ranks;
    write_record(options.folder, record_);
    tell(fmt::format("{}: {} of {} members to run, {}{}", record_.name, left, study.member_count(),
                     describe_slots(slots), ranks > 1 ? fmt::format(", on each of {} ranks", ranks) : ""));
}

void StudyLog::tell(const std::string& line) const {
    if (!options_.quiet) say(line);
}

void StudyLog::member_done(const std::string& name, Ending ending) {
    if (ending.kind == Ending::Kind::stopped) {
        signal_ = ending.signal;
        return;
    }
    const bool finished = ending.kind == Ending::Kind::finished;
    if (!finished) failed_.insert(name);
    if (ending.kind == Ending::Kind::failed) only_numerics_failed_ = false;
    tell(fmt::format("[{}/{}, {}] {} {}", ++done_, left_, readable_duration(clock_.seconds()), name,
                     finished ? "finished" : "failed"));
}

void StudyLog::add_up_members() {
    double cell_steps = 0;
    record_.steps = 0;
    record_.stage_seconds.clear();
    for (std::size_t index = 0; index < study_.member_count(); ++index) {
        const Member member = study_.member(index);
        const RunRecord run = read_record(member_folder(options_.folder, member));
        record_.steps += run.steps;
        record_.time = std::max(record_.time, run.time);
        for (const auto& [stage, seconds] : run.stage_seconds) record_.stage_seconds[stage] += seconds;
        cell_steps += static_cast<double>(cell_count(member.setup.grid)) * static_cast<double>(run.steps);
    }
    record_.wall_seconds += clock_.seconds();
    record_.cell_steps_per_second = cell_steps / record_.wall_seconds;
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
    add_up_members();
    write_record(options_.folder, record_);
    for (const std::string& line : summarise_study(options_.folder)) tell(line);
    tell(signal_ == 0 ? "the results are in " + folder : "stopped; continue with: " + resume);

    if (record_.status != RunStatus::failed) return signal_;
    if (only_numerics_failed_) throw NumericalError(record_.error);
    throw std::runtime_error(record_.error);
}

}  // namespace chhs
