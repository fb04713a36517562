// chhs bench. Its times are not checked, only that its figures describe the work and agree with each other.
#include "study/benchmark.hpp"

#include "support/backends.hpp"
#include "support/cases.hpp"

namespace chhs::test {
namespace {

using Benchmark = OnEachBackend;
CHHS_ON_EACH_BACKEND(Benchmark);

TEST(BenchmarkCase, IsThePapersSpinodalCase) {
    Case paper = shipped("spinodal");
    paper.output = {};
    EXPECT_EQ(to_toml(benchmark_case({256, 256}, 100)), to_toml(paper));
    EXPECT_THROW(benchmark_case({1, 256}, 100), InputError);
}

TEST_P(Benchmark, ReportsTheRunThatItTimed) {
    const Case setup = benchmark_case({24, 20}, 3);
    const BenchmarkResult result = run_benchmark(setup, execution(), single_process());
    EXPECT_EQ(result.surface_energy, run_to_end(setup, execution()).diagnostics().surface_energy);
    EXPECT_GE(result.mean_cycles, 1);
    EXPECT_GT(result.bytes_per_second, 0);
    EXPECT_GT(result.stage_seconds.at("multigrid"), 0);
    EXPECT_EQ(result.difference_from_cpu.has_value(), GetParam() == BackendKind::cuda);
}

}  // namespace
}  // namespace chhs::test
