// Every command and option. This is the only file that includes CLI11, which is slow to compile.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>

#include "cli/commands.hpp"
#include "parallel/launch.hpp"
#include "run/console.hpp"
#include "text/text.hpp"

namespace chhs::cli {
namespace {

using Action = int (*)(const Arguments&, Communicator&);

constexpr int most_threads = 4096;
constexpr int most_levels = 30;

/// Adds to a command the options that several commands share.
class Command {
public:
    Command(CLI::App& app, Arguments& arguments) : app_(app), arguments_(arguments) {}

    Command& case_file() { return path("CASE", arguments_.case_file, "The case file (TOML)", true); }
    Command& folder() { return path("DIR", arguments_.folder, "The output folder of a run or a study", true); }
    Command& run_folder() {
        return path("DIR", arguments_.folder, "The output folder of a run, or of one member of a study", true);
    }
    Command& out() { return path("--out", arguments_.folder, "The output folder; by default out/<case name>", false); }

    Command& overrides() {
        app_.add_option("--set", arguments_.overrides, "Override a key of the case; may be repeated")
            ->type_name("KEY=VALUE")
            ->allow_extra_args(false);
        return *this;
    }

    Command& execution() {
        static const std::map<std::string, BackendKind> backends{
            {"auto", BackendKind::automatic}, {"cpu", BackendKind::cpu}, {"cuda", BackendKind::cuda}};
        const auto choose = [&wanted = arguments_.execution](const std::string& name) {
            wanted.backend = backends.at(name);
        };
        app_.add_option_function<std::string>("--backend", choose,
                                              "auto, the default, takes a usable GPU, else the CPU")
            ->transform(CLI::IsMember(backends, CLI::ignore_case).description(""))
            ->type_name("auto|cpu|cuda");
        app_.add_option("--threads", arguments_.execution.threads, "CPU threads; by default one for each core")
            ->check(CLI::Range(1, most_threads).description(""))
            ->type_name("N");
        return *this;
    }

    Command& cauchy_table() {
        static const std::map<std::string, Refinement> refinements{
            {"both", Refinement::both}, {"space", Refinement::space}, {"time", Refinement::time}};
        const auto choose = [&wanted = arguments_.refinement](const std::string& name) {
            wanted = refinements.at(name);
        };
        app_.add_option("--levels", arguments_.levels,
                        "The number of runs, the case itself being the coarsest; by default 4")
            ->check(CLI::Range(2, most_levels).description(""))
            ->type_name("N");
        app_.add_option_function<std::string>("--refine", choose,
                                              "What is halved; by default both the cells and the step")
            ->transform(CLI::IsMember(refinements, CLI::ignore_case).description(""))
            ->type_name("both|space|time");
        path("--csv", arguments_.csv_file, "Also write the table to this file", false);
        app_.get_option("--csv")->type_name("FILE");
        return *this;
    }

    Command& workload() {
        app_.add_option("--cells", arguments_.cells, "The cells along each of two or three axes; by default 1024 1024")
            ->expected(2, 3)
            ->type_name("N");
        app_.add_option("--steps", arguments_.steps, "The steps to time; by default 100")
            ->check(CLI::Range(1, std::numeric_limits<int>::max()).description(""))
            ->type_name("N");
        return flag("--json", arguments_.json, "Print JSON in place of the table");
    }

    Command& film() {
        MovieOptions& movie = arguments_.movie;
        static const std::map<std::string, Field> fields{{"phi", Field::phi},
                                                         {"mu", Field::mu},
                                                         {"pressure", Field::pressure},
                                                         {"velocity", Field::velocity},
                                                         {"physical_pressure", Field::physical_pressure}};
        path("--out", movie.file, "A name that ends in .mp4 or .gif; by default DIR/<field>.mp4", false);
        app_.get_option("--out")->type_name("FILE");
        app_.add_option_function<std::string>(
                "--field", [&movie](const std::string& name) { movie.field = fields.at(name); },
                "phi, the default, or mu, pressure, physical_pressure, or velocity for the speed")
            ->transform(CLI::IsMember(fields, CLI::ignore_case).description(""))
            ->type_name("NAME");
        app_.add_option("--range", movie.range, "The values at the two ends of the colour bar")
            ->expected(2)
            ->allow_extra_args(false)
            ->type_name("VALUE");
        app_.add_option("--fps", movie.frames_per_second, "Frames a second; by default 10")
            ->check(CLI::Range(1, 50).description(""))
            ->type_name("N");
        app_.add_option("--size", movie.side, "Pixels along the box; by default 1024, and 512 in a GIF")
            ->check(CLI::Range(64, 4096).description(""))
            ->type_name("N");
        return flag("--force", arguments_.force, "Replace the file if it exists");
    }

    Command& force() { return flag("--force", arguments_.force, "Replace earlier results in the output folder"); }
    Command& quiet() { return flag("--quiet", arguments_.quiet, "Print only warnings and errors"); }

private:
    Command& flag(const std::string& name, bool& value, const std::string& help) {
        app_.add_flag(name, value, help);
        return *this;
    }

    Command& path(const std::string& name, std::filesystem::path& value, const std::string& help, bool positional) {
        app_.add_option_function<std::string>(
                name, [&value](const std::string& text) { value = with_home_expanded(text); }, help)
            ->check([](const std::string& text) { return text.empty() ? "the path is empty" : ""; })
            ->required(positional)
            ->type_name(positional ? "" : "DIR");
        return *this;
    }

    CLI::App& app_;
    Arguments& arguments_;
};

class CommandLine {
public:
    CommandLine() {
        app_.set_version_flag("--version", version_text, "Print the version, the commit and the back ends");
        app_.require_subcommand(0, 1);
        app_.footer("Example:\n  chhs run inputs/spinodal.toml\n\n`chhs COMMAND --help` describes a command.");

        add(run, "run", "Run a case or a study", "inputs/spinodal.toml --set model.gamma=0.06 --out out/weak-flow")
            .case_file()
            .out()
            .overrides()
            .execution()
            .force()
            .quiet();
        add(resume, "resume", "Continue a run or a study from its checkpoint", "out/spinodal --set time.end=20")
            .folder()
            .overrides()
            .execution()
            .quiet();
        add(check, "check", "Validate a case; print it resolved, with the memory and disk it needs",
            "inputs/spinodal.toml --set \"grid.cells=[1024, 1024]\"")
            .case_file()
            .overrides()
            .execution();
        add(converge, "converge", "Refine a case again and again, and tabulate the differences and their rates",
            "inputs/convergence.toml --levels 3 --csv cauchy.csv")
            .case_file()
            .cauchy_table()
            .overrides()
            .execution();
        add(report, "report", "Write report.html again from what is in a folder",
            "out/spinodal --set \"output.fit_window=[1, 5]\"")
            .folder()
            .overrides();
        add(movie, "movie", "Make an MP4 or a GIF of a run, with ffmpeg",
            "out/spinodal --field velocity --out speed.gif")
            .run_folder()
            .film()
            .quiet();
        add(bench, "bench", "Time the spinodal case, beside the bandwidth of the memory", "--cells 512 512 --json")
            .workload()
            .execution();
        add(devices, "devices", "List the back ends of this build and the hardware that they find", "");
    }

    int execute(int argc, const char* const* argv, const std::function<Communicator&()>& join) {
        const Launch launch = find_launch();
        const bool speaks = launch.rank == 0 || !built_with_mpi();  // one rank prints, without starting MPI
        try {
            app_.parse(argc, argv);
            if (chosen_ == nullptr) throw CLI::RequiredError("a command");
        } catch (const CLI::Success& request) {  // --help or --version
            return speaks ? app_.exit(request) : 0;
        } catch (const CLI::ParseError& error) {
            join();  // so that only one rank reports it
            throw InputError(explain(error, argc > 1 ? argv[1] : ""));
        }
        if (chosen_ == devices && !speaks) return 0;
        Communicator& ranks = chosen_ == devices ? single_process() : join();
        if (chosen_ != devices) {
            const std::string doubt = check_launch(launch, ranks.size(), built_with_mpi());
            if (!doubt.empty()) warn(doubt);
        }
        const int status = chosen_(arguments_, ranks);
        if (chosen_ != run && chosen_ != resume) require_all_said();  // the others' result is their standard output
        return status;
    }

private:
    [[nodiscard]] std::string explain(const CLI::ParseError& error, std::string_view first_word) const {
        if (first_word.empty()) return "a command is needed\n\n" + app_.help();
        if (first_word.starts_with('-')) return fmt::format("{}; see `chhs --help`", error.what());
        std::vector<std::string> names;
        for (const CLI::App* command : app_.get_subcommands({})) names.push_back(command->get_name());
        if (std::ranges::count(names, first_word) > 0)
            return fmt::format("{}; see `chhs {} --help`", error.what(), first_word);
        if (first_word.ends_with(".toml"))
            return fmt::format("unknown command '{0}'; to run that case, use `chhs run {0}`", first_word);
        return fmt::format("unknown command '{}'; the commands are {}. See `chhs --help`", first_word,
                           fmt::join(names, ", "));
    }

    Command add(Action action, const std::string& name, const std::string& summary, const std::string& example) {
        CLI::App& command = *app_.add_subcommand(name, summary);
        command.footer(fmt::format("Example:\n  chhs {} {}", name, example));
        command.callback([this, action] { chosen_ = action; });
        return {command, arguments_};
    }

    CLI::App app_{"chhs simulates the Cahn-Hilliard-Hele-Shaw system on GPUs and CPUs.", "chhs"};
    Arguments arguments_;
    Action chosen_ = nullptr;
};

}  // namespace

int execute(int argc, const char* const* argv, const std::function<Communicator&()>& join) {
    return CommandLine().execute(argc, argv, join);
}

}  // namespace chhs::cli
