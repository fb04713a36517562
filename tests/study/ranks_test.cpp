// Studies and statistics under an MPI launcher.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "run/launcher.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

using StudyOnRanks = Program;
using StatisticsOnRanks = Program;
using ::testing::DoubleNear;
using ::testing::Pointwise;

constexpr const char* six_seeds = "run drop.toml --set 'sweep.initial.seed=[1, 2, 3, 4, 5, 6]'";

TEST_F(StudyOnRanks, GivesTheResultsOfOneProcess) {
    ASSERT_TRUE(succeeded(chhs(fmt::format("{} --out one", six_seeds))));
    const Outcome run = chhs(fmt::format("{} --out three", six_seeds), on_ranks(3));
    ASSERT_TRUE(succeeded(run));
    EXPECT_EQ(occurrences(run.out, " finished\n"), 6);
    EXPECT_EQ(text("three/study.csv"), text("one/study.csv"));
    for (int seed = 1; seed <= 6; ++seed) {
        EXPECT_TRUE(same_results(fmt::format("three/runs/seed={}", seed), fmt::format("one/runs/seed={}", seed)));
    }

    remove_all(scratch_ / "three/runs/seed=4");
    EXPECT_EQ(occurrences(chhs("resume three", on_ranks(2)).out, " finished\n"), 1);
    EXPECT_EQ(text("three/study.csv"), text("one/study.csv"));
}

TEST_F(StudyOnRanks, ABusyRankHoldsUpNoOtherAndTheFirstComputesToo) {
    Process study = start(
        "run drop.toml --out s --set output.every=1e4 --set 'sweep.time.end=[1e5, 0.001, 0.002, 2e5]'", on_ranks(2));
    wait_for_step("s/runs/end=200000", 2);
    const std::int64_t steps = steps_in("s/runs/end=100000");
    wait_for_step("s/runs/end=100000", steps + 2);
    EXPECT_EQ(steps_in("s/runs/end=0.002"), 2);
}

TEST_F(StudyOnRanks, AFailedMemberGivesItsStatusAfterTheOthersHaveFinished) {
    EXPECT_EQ(chhs("run drop.toml --out s --set 'sweep.initial.noise=[0, 1e200, 0.01]'", on_ranks(2)).status, 3);
    EXPECT_EQ(column("s/study.csv", "time").size(), 10);
}

TEST_F(StatisticsOnRanks, OfNoiseAreThoseOfOneProcess) {
    const std::string noise = "run drop.toml --force --set initial.phi=0.004 --set time.end=0.001 ";
    for (const char* grid :
         {"--set grid.boundary=periodic",
          "--set 'grid.cells=[6, 5, 21]' --set 'grid.size=[0.2, 0.2, 0.6]' --set grid.boundary=periodic"}) {
        ASSERT_TRUE(succeeded(chhs(noise + grid + " --out one")));
        ASSERT_TRUE(succeeded(chhs(noise + grid + " --out five", on_ranks(5))));
        for (const char* name : {"drops_plus", "drops_minus", "length_moment", "length_correlation", "length_energy"}) {
            EXPECT_NEAR(column("five/lengths.csv", name).front(), column("one/lengths.csv", name).front(), 1e-9)
                << name;
        }
        EXPECT_GT(column("one/lengths.csv", "drops_minus").front(), 10);
        EXPECT_THAT(column("five/structure.csv", "k"), Pointwise(DoubleNear(0), column("one/structure.csv", "k")));
    }
}

}  // namespace
}  // namespace chhs::test
