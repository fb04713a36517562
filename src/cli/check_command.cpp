// chhs check. What it prints is itself a case file, with the needs as comments.
#include <fmt/format.h>

#include "case/case_file.hpp"
#include "case/start_field.hpp"
#include "cli/commands.hpp"
#include "output/field_stream.hpp"
#include "output/schedule.hpp"
#include "run/console.hpp"
#include "run/needs.hpp"
#include "solver/hardware.hpp"

namespace chhs::cli {
namespace {

void print_needs(const Case& setup, const Execution& execution, int ranks) {
    const MemoryNeeds memory = memory_needs(setup, execution.backend, ranks);
    const char* each = ranks > 1 ? " for each rank" : "";
    say(fmt::format("# back end: {} on {}", name_of(execution.backend), describe(execution)));
    say(fmt::format("# memory: {}{}", readable_bytes(memory.host + program_bytes()), each));
    if (memory.device > 0) say(fmt::format("# GPU memory: {}{}", readable_bytes(memory.device), each));
    say(fmt::format("# disk: up to {} for {:.0f} frames{}", readable_bytes(disk_needs(setup)),
                    Schedule(setup).frame_count(), setup.output.compression > 0 ? ", before compression" : ""));
}

}  // namespace

int check(const Arguments& arguments, Communicator& ranks) {
    if (ranks.rank() != 0) return 0;
    const Case setup = load_case(arguments.case_file, arguments.overrides);
    const Execution execution = resolve(arguments.execution);
    require_memory(setup, execution, ranks.size(), ranks.local_size());
    read_through(start_field(setup), setup.grid, all_layers(setup.grid));

    say(to_toml(setup));
    print_needs(setup, execution, ranks.size());
    for (const std::string& text : advice(setup)) warn(text);
    if (const auto text = disk_warning(disk_needs(setup), output_folder(arguments))) warn(*text);
    return 0;
}

}  // namespace chhs::cli
