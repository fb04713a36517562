// The speed of the spinodal case on this machine, and the memory bandwidth for comparison.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "chhs/simulation.hpp"
#include "parallel/counted.hpp"

namespace chhs {

/// The paper's spinodal case with any number of cells. The cells keep the paper's width.
Case benchmark_case(const std::vector<std::int64_t>& cells, int steps);

struct BenchmarkResult {
    Execution execution;
    double seconds = 0;
    double mean_cycles = 0;
    double surface_energy = 0;
    std::map<std::string, double> stage_seconds;
    double memory_bytes = 0;      ///< that the solver took, on the host or on the device; the most of any rank
    double bytes_per_second = 0;  ///< of a = b + s c on arrays larger than the caches
    Traffic traffic;              ///< of this rank
    std::optional<double> difference_from_cpu;  ///< on a GPU: the largest, in phi and pressure, after a few steps
};

/// Throws NumericalError if a GPU disagrees with the CPU. Collective.
BenchmarkResult run_benchmark(const Case& setup, const Execution& wanted, Communicator& ranks);

}  // namespace chhs
