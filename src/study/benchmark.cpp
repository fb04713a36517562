#include "study/benchmark.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "case/case_file.hpp"
#include "case/start_field.hpp"
#include "machine/hardware.hpp"
#include "run/needs.hpp"
#include "run/ranks.hpp"
#include "run/stopwatch.hpp"
#include "solver/mesh/uniform_domain.hpp"
#include "solver/solver.hpp"

namespace chhs {
namespace {

/// A profiler of the GPU counts these steps only: the phases have separated, and every graph is recorded.
constexpr int first_profiled_step = 21, last_profiled_step = 40;

double largest_of(double mine, Communicator& ranks) { return std::ranges::max(ranks.collect(mine)); }

double difference_from_cpu(Case setup, const Execution& gpu, Communicator& ranks) {
    constexpr int steps = 4;
    constexpr double acceptable = 1e-7;
    setup.solver.tolerance = 1e-11;
    const auto fields_on = [&](const Execution& execution) {
        on_every_rank(ranks, [&] { require_memory(setup, execution, ranks.size(), ranks.local_size()); });
        Solver solver(setup, execution, ranks);
        solver.start(start_field(setup));
        for (int step = 0; step < steps; ++step) solver.advance(HUGE_VAL);
        const std::size_t cells = solver.slab().count() * cells_per_layer(setup.grid);
        std::vector<double> values(2 * cells);
        solver.read(Field::phi, solver.slab(), std::span(values).first(cells));
        solver.read(Field::pressure, solver.slab(), std::span(values).last(cells));
        return values;
    };
    const std::vector<double> found = fields_on(gpu), expected = fields_on({BackendKind::cpu, gpu.threads});
    double largest = 0;
    for (std::size_t i = 0; i < found.size(); ++i) largest = std::max(largest, std::abs(found[i] - expected[i]));
    largest = largest_of(largest, ranks);
    if (largest > acceptable) {
        throw NumericalError(
            fmt::format("after {} steps the GPU differs from the CPU by {:.1e}, where {:.0e} is allowed", steps,
                        largest, acceptable));
    }
    return largest;
}

/// The memory in use where the solver allocates, up to a constant.
double memory_in_use(const Execution& execution) {
    return execution.backend == BackendKind::cpu ? resident_bytes() : -gpu_device(execution.device).free_bytes;
}

void time_steps(const Case& setup, Communicator& ranks, BenchmarkResult& result) {
    const double memory_before = memory_in_use(result.execution);
    Counted counted(ranks);
    Solver solver(setup, result.execution, counted);
    solver.start(start_field(setup));
    counted.traffic = {};
    const Diagnostics& last = solver.diagnostics();
    const Stopwatch stopwatch;
    double cycles = 0;
    while (last.time < setup.time.end) {
        if (last.step + 1 == first_profiled_step) set_profiling(result.execution, true);
        cycles += solver.advance(setup.time.end).cycles;
        if (last.step == last_profiled_step) set_profiling(result.execution, false);
    }
    result.seconds = largest_of(stopwatch.seconds(), ranks);
    result.traffic = counted.traffic;
    result.mean_cycles = cycles / static_cast<double>(last.step);
    result.surface_energy = last.surface_energy;
    result.stage_seconds = solver.stage_seconds();
    result.memory_bytes = largest_of(memory_in_use(result.execution) - memory_before, ranks);
}

/// As in McCalpin's STREAM triad: counts two reads and a write, and takes the best of several repetitions.
double streaming_bandwidth(const Execution& execution, Communicator& ranks) {
    constexpr std::int64_t side = 4096;
    const UniformDomain domain({{side, side * ranks.size()}, {1, 1}, {Boundary::wall, Boundary::wall}}, execution,
                               ranks);
    double *a = domain.new_field(), *b = domain.new_field(), *c = domain.new_field();
    double best = HUGE_VAL, total = 0;
    for (int tries = 0; tries < 20 && total < 1; ++tries) {
        const Stopwatch stopwatch;
        domain.combine(a, {{1, b}, {3, c}});
        static_cast<void>(domain.tallies());  // waits for the device
        const double seconds = largest_of(stopwatch.seconds(), ranks);
        best = std::min(best, seconds);
        total += seconds;
    }
    return 3 * sizeof(double) * domain.cell_count() / best;
}

}  // namespace

Case benchmark_case(const std::vector<std::int64_t>& cells, int steps) {
    Case setup;
    setup.grid = {cells, {}, std::vector(cells.size(), Boundary::wall)};
    for (const std::int64_t count : cells) setup.grid.size.push_back(0.025 * static_cast<double>(count));
    setup.model = {
        .epsilon = 0.03, .gamma = 0.12, .viscosity = {0.083, 0.083}, .mobility_law = MobilityLaw::degenerate};
    setup.initial.phi = "-0.05";
    setup.initial.noise = 0.05;
    setup.time = {.end = 0.05 * steps, .step = 0.05};
    validate(setup);
    return setup;
}

BenchmarkResult run_benchmark(const Case& setup, const Execution& wanted, Communicator& ranks) {
    BenchmarkResult result;
    result.execution = place(wanted, ranks);
    on_every_rank(ranks, [&] { require_memory(setup, result.execution, ranks.size(), ranks.local_size()); });
    if (result.execution.backend == BackendKind::cuda) {
        result.difference_from_cpu = difference_from_cpu(setup, result.execution, ranks);
    }
    time_steps(setup, ranks, result);
    result.bytes_per_second = streaming_bandwidth(result.execution, ranks);
    return result;
}

}  // namespace chhs
