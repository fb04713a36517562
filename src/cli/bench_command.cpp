// chhs bench: one set of figures, as a table or as JSON.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "grid/geometry.hpp"
#include "machine/hardware.hpp"
#include "output/version.hpp"
#include "run/console.hpp"
#include "solver/footprint.hpp"
#include "study/benchmark.hpp"

namespace chhs::cli {
namespace {

using Json = nlohmann::ordered_json;

Json figures_of(const Case& setup, int steps, int ranks, const BenchmarkResult& result) {
    const auto cells = static_cast<double>(cell_count(setup.grid));
    const double per_cell_step = 1e9 / (cells * steps), nanoseconds = result.seconds * per_cell_step;
    Json figures{{"version", version()},
                 {"commit", commit()},
                 {"backend", name_of(result.execution.backend)},
                 {"hardware", describe(result.execution)},
                 {"threads", result.execution.threads},
                 {"ranks", ranks},
                 {"cells", setup.grid.cells},
                 {"steps", steps},
                 {"seconds", result.seconds},
                 {"cell_steps_per_second", 1e9 / nanoseconds},
                 {"ns_per_cell_step", nanoseconds},
                 {"cycles_per_step", result.mean_cycles},
                 {"surface_energy", result.surface_energy},
                 {"memory_bytes_per_cell", result.memory_bytes * ranks / cells},
                 {"bandwidth_gb_per_second", 1e-9 * result.bytes_per_second},
                 {"streamed_bytes_per_cell_step", 1e-9 * result.bytes_per_second * nanoseconds}};
    for (const auto& [stage, seconds] : result.stage_seconds) figures["stage_ns"][stage] = seconds * per_cell_step;
    if (result.difference_from_cpu) figures["difference_from_cpu"] = *result.difference_from_cpu;
    if (ranks > 1) {
        figures["messages_per_step"] = result.traffic.messages / steps;
        figures["message_bytes_per_step"] = result.traffic.message_bytes / steps;
        figures["gathers_per_step"] = result.traffic.gathers / steps;
        figures["gathered_bytes_per_step"] = result.traffic.gathered_bytes / steps;
    }
    return figures;
}

void print_table(const Json& figures) {
    const auto text = [&](const char* key) { return figures.at(key).get<std::string>(); };
    const auto number = [&](const char* key) { return figures.at(key).get<double>(); };
    const auto row = [](std::string_view name, const std::string& value) { say(fmt::format("{:<22}{}", name, value)); };

    row("chhs", fmt::format("{} (commit {})", text("version"), text("commit")));
    row("back end", fmt::format("{}: {}{}", text("backend"), text("hardware"),
                                number("ranks") > 1 ? fmt::format(", on each of {} ranks", number("ranks")) : ""));
    row("spinodal case", fmt::format("{} cells, {} steps, {:.3g} s; surface energy {:.6g}",
                                     fmt::join(figures.at("cells").get<std::vector<std::int64_t>>(), " x "),
                                     number("steps"), number("seconds"), number("surface_energy")));
    if (figures.contains("difference_from_cpu")) {
        row("check against the CPU", fmt::format("passed, to {:.1e}", number("difference_from_cpu")));
    }
    row("throughput", fmt::format("{:.4g} million cell-steps a second", 1e-6 * number("cell_steps_per_second")));
    row("a cell-step", fmt::format("{:7.4g} ns", number("ns_per_cell_step")));
    for (const auto& [stage, time] : figures.at("stage_ns").items()) {
        const double nanoseconds = time.get<double>();
        row("  " + stage,
            fmt::format("{:7.3g} ns {:4.0f}%", nanoseconds, 100 * nanoseconds / number("ns_per_cell_step")));
    }
    row("cycles a step", fmt::format("{:.2f}", number("cycles_per_step")));
    row("memory", fmt::format("{:.0f} bytes a cell", number("memory_bytes_per_cell")));
    if (number("ranks") > 1) {
        row("a step on rank 0",
            fmt::format("{:.0f} messages ({}) and {:.0f} gathers ({})", number("messages_per_step"),
                        readable_bytes(number("message_bytes_per_step")), number("gathers_per_step"),
                        readable_bytes(number("gathered_bytes_per_step"))));
    }
    row("streaming bandwidth", fmt::format("{:.4g} GB/s; a cell-step takes as long as streaming {:.0f} bytes",
                                           number("bandwidth_gb_per_second"), number("streamed_bytes_per_cell_step")));
}

}  // namespace

int bench(const Arguments& arguments, Communicator& ranks) {
    const Case setup = benchmark_case(arguments.cells, arguments.steps);
    const BenchmarkResult result = run_benchmark(setup, arguments.execution, ranks);
    if (ranks.rank() != 0) return 0;
    const Json figures = figures_of(setup, arguments.steps, ranks.size(), result);
    arguments.json ? say(figures.dump(2)) : print_table(figures);
    return 0;
}

}  // namespace chhs::cli
