// chhs run, resume and report: the commands that write in an output folder.
#include "case/syntax.hpp"
#include "cli/commands.hpp"
#include "output/layout.hpp"
#include "report/report.hpp"
#include "run/console.hpp"
#include "run/run.hpp"
#include "run/stop_signal.hpp"
#include "study/study.hpp"
#include "study/summary.hpp"

namespace chhs::cli {
namespace {

RunOptions options_of(const Arguments& arguments, std::string name) {
    return {.folder = output_folder(arguments),
            .name = std::move(name),
            .case_file = arguments.case_file,
            .execution = arguments.execution,
            .force = arguments.force,
            .quiet = arguments.quiet};
}

/// 128 + signal is how a shell reports a process that a signal ended.
int exit_status(int signal) { return signal == 0 ? 0 : 128 + signal; }

}  // namespace

int run(const Arguments& arguments, Communicator& ranks) {
    const CaseFile file(arguments.case_file, arguments.overrides);
    const RunOptions options = options_of(arguments, case_name(arguments));
    const StopSignals signals;
    if (file.is_study()) return exit_status(run_study(file, options, ranks));
    try {
        return exit_status(run_case(file.member(0).setup, options, ranks));
    } catch (const InputError& error) {
        throw file.located(error);
    }
}

int resume(const Arguments& arguments, Communicator& ranks) {
    const std::string name = std::filesystem::weakly_canonical(arguments.folder).filename().string();
    const StopSignals signals;
    const auto resume_folder = holds_study(arguments.folder) ? resume_study : resume_case;
    return exit_status(resume_folder(arguments.overrides, options_of(arguments, name), ranks));
}

int report(const Arguments& arguments, Communicator& ranks) {
    if (ranks.rank() != 0) return 0;
    for (const std::string& text : arguments.overrides) {
        const Setting setting = parse_override(text);
        if (setting.key != "output.fit_window")
            setting.refuse("a report takes only output.fit_window; the rest would need a new run");
    }
    if (holds_study(arguments.folder)) {
        for (const std::string& line : summarise_study(arguments.folder, arguments.overrides)) say(line);
    } else if (const std::string line = write_run_report(arguments.folder, arguments.overrides); !line.empty()) {
        say(line);
    }
    say("wrote " + (arguments.folder / layout::report).string());
    return 0;
}

}  // namespace chhs::cli
