// chhs converge.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "machine/hardware.hpp"
#include "output/atomic_file.hpp"
#include "run/console.hpp"
#include "run/folder.hpp"
#include "run/needs.hpp"
#include "study/convergence.hpp"

namespace chhs::cli {
namespace {

namespace fs = std::filesystem;

void check_csv_file(const Arguments& arguments, const Case& setup) {
    const fs::path& file = arguments.csv_file;
    if (same_file(file, arguments.case_file) || same_file(file, setup.initial.file) ||
        same_file(file, setup.model.permeability_file)) {
        throw InputError(fmt::format("--csv {} would replace an input of this run", file.string()));
    }
    if (!fs::is_directory(fs::absolute(file).parent_path()) || (fs::exists(file) && !fs::is_regular_file(file))) {
        throw InputError(fmt::format("--csv {}: this must be a plain file in a folder that exists", file.string()));
    }
}

}  // namespace

int converge(const Arguments& arguments, Communicator& ranks) {
    if (ranks.size() > 1) throw InputError("`chhs converge` runs in one process; start it without an MPI launcher");
    const Case setup = load_case(arguments.case_file, arguments.overrides);
    const std::vector<Case> levels = refinements(setup, arguments.refinement, arguments.levels);
    if (!arguments.csv_file.empty()) check_csv_file(arguments, setup);
    const Execution execution = resolve(arguments.execution, warn);
    require_memory(levels.back(), execution);

    say(fmt::format("{}: differences between {} levels at t = {:g}", case_name(arguments), levels.size(),
                    setup.time.end));
    say(fmt::format("back end: {} on {}", name_of(execution.backend), describe(execution)));
    say(cauchy_head());
    std::vector<CauchyRow> rows;
    compare_levels(levels, execution, [&](const CauchyRow& row) {
        say(cauchy_line(row));
        rows.push_back(row);
        if (!arguments.csv_file.empty()) write_whole(arguments.csv_file, cauchy_csv(rows));
    });
    return 0;
}

}  // namespace chhs::cli
