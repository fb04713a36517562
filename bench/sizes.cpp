// Whole runs of the spinodal case, by size.
#include "bench/counters.hpp"

namespace chhs::bench {
namespace {

void run(benchmark::State& state, const Case& setup) {
    Simulation simulation(setup);
    double cycles = 0;
    while (state.KeepRunning()) {
        while (!simulation.finished()) cycles += simulation.step().cycles;
    }
    report_run(state, setup, cycles, simulation.diagnostics().surface_energy);
}

void spinodal(benchmark::State& state) { run(state, case_for(state)); }

/// The problem that the textbook baseline solves.
void without_flow(benchmark::State& state) {
    Case setup = case_for(state);
    setup.model.gamma = 0;
    run(state, setup);
}

BENCHMARK(spinodal)
    ->ArgsProduct({{2}, {128, 256, 512, 1000, 1021, 1024, 2048, 4096}})
    ->ArgsProduct({{3}, {64, 128, 256}})
    ->Iterations(1)
    ->UseRealTime()
    ->Unit(benchmark::kSecond);
BENCHMARK(without_flow)->ArgsProduct({{2}, {256, 1024}})->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);

}  // namespace
}  // namespace chhs::bench
