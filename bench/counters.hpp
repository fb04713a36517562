// What the benchmarks share. They run on a GPU if there is one; OMP_NUM_THREADS sets the CPU's threads.
#pragma once

#include <benchmark/benchmark.h>

#include <vector>

#include "grid/geometry.hpp"
#include "study/benchmark.hpp"

namespace chhs::bench {

inline constexpr int steps = 100;

/// The spinodal case for the arguments (dimensions, cells along each).
inline Case case_for(const benchmark::State& state) {
    return benchmark_case(std::vector<std::int64_t>(state.range(0), state.range(1)), steps);
}

inline benchmark::Counter time_per(double items) {
    return {items, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

inline void report_run(benchmark::State& state, const Case& setup, double cycles, double surface_energy) {
    state.counters["cell_step"] = time_per(static_cast<double>(cell_count(setup.grid)) * steps);
    state.counters["cycles"] = cycles / steps;
    state.counters["surface_energy"] = surface_energy;
}

}  // namespace chhs::bench
