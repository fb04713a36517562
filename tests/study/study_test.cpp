// Studies through the real program.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <cmath>
#include <csignal>
#include <numeric>
#include <set>

#include "machine/hardware.hpp"
#include "output/run_record.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

/// Adds study.toml, which sweeps drop.toml over two values of gamma and two seeds.
class Study : public Program {
protected:
    static constexpr const char* longer = " --set time.end=0.1";

    Study() { sweep("\"model.gamma\" = [0.0, 0.02]\n\"initial.seed\" = [1, 2]\n"); }

    void sweep(const std::string& keys) const { scratch_.write("study.toml", text("drop.toml") + "[sweep]\n" + keys); }

    void expect_members_equal_lone_runs(const std::string& folder, const std::string& options = "") const {
        for (const char* gamma : {"0", "0.02"}) {
            for (const int seed : {1, 2}) {
                ASSERT_TRUE(succeeded(
                    chhs(fmt::format("run drop.toml --out alone --force --set model.gamma={} --set initial.seed={} {}",
                                     gamma, seed, options))));
                EXPECT_TRUE(same_results(fmt::format("{}/runs/gamma={}_seed={}", folder, gamma, seed), "alone"));
            }
        }
    }
};

TEST_F(Study, MembersSideBySideEqualLoneRunsBitForBit) {
    const Outcome run = chhs("run study.toml --out s --threads 3");
    ASSERT_TRUE(succeeded(run));
    EXPECT_THAT(run.out, HasSubstr("3 at a time"));
    expect_members_equal_lone_runs("s");
    EXPECT_EQ(read_record(scratch_ / "s").status, RunStatus::finished);
    EXPECT_EQ(read_record(scratch_ / "s").steps, 80);
}

TEST_F(Study, TabulatesMeansAndStandardErrorsOverSeeds) {
    ASSERT_TRUE(succeeded(chhs("run study.toml --out s")));
    EXPECT_THAT(column("s/study.csv", "model.gamma"), ElementsAre(0, 0, 0, 0, 0, 0.02, 0.02, 0.02, 0.02, 0.02));
    EXPECT_THAT(column("s/study.csv", "seeds"), Each(2));
    for (const auto& [file, name] : {std::pair{"series.csv", "surface_energy"}, {"lengths.csv", "length_moment"}}) {
        const double one = column(fmt::format("s/runs/gamma=0.02_seed=1/{}", file), name).back();
        const double two = column(fmt::format("s/runs/gamma=0.02_seed=2/{}", file), name).back();
        EXPECT_DOUBLE_EQ(column("s/study.csv", fmt::format("{}_mean", name)).back(), (one + two) / 2);
        EXPECT_NEAR(column("s/study.csv", fmt::format("{}_sem", name)).back() / std::abs(one - two), 0.5, 1e-6);
    }
}

TEST_F(Study, ReportCommandWritesTheSameSummaryAgain) {
    ASSERT_TRUE(succeeded(chhs("run study.toml --out s --set initial.phi=0")));
    const Files before = files_in("s");
    for (const char* part : {"4 of 4", "model.gamma = 0.02", "Scaling collapse", "box is too small", "<image"}) {
        EXPECT_GT(occurrences(before.at("report.html"), part), 0) << part;
    }
    remove(scratch_ / "s/report.html");
    remove(scratch_ / "s/study.csv");
    ASSERT_TRUE(succeeded(chhs("report s")));
    EXPECT_TRUE(files_in("s") == before);
}

TEST_F(Study, KilledAndResumedItLeavesFinishedMembersAloneAndGivesTheSameBits) {
    Process first = start(fmt::format("run study.toml --out s {} --set output.checkpoint_minutes=5e-4", longer));
    wait_for_step("s/runs/gamma=0_seed=2", 20);
    first.send(SIGKILL);
    ASSERT_EQ(first.wait().status, -SIGKILL);
    const Files finished = files_in("s/runs/gamma=0_seed=1");

    ASSERT_TRUE(succeeded(chhs("resume s --threads 2")));
    EXPECT_TRUE(files_in("s/runs/gamma=0_seed=1") == finished);
    expect_members_equal_lone_runs("s", longer);
}

TEST_F(Study, ASignalStopsItWithCheckpointsAndKeepsOthersOutUntilThen) {
    Process study = start(fmt::format("run study.toml --out s --threads 2 {}", endless));
    wait_for_step("s/runs/gamma=0_seed=2", 2);
    EXPECT_TRUE(failed_with(chhs("resume s"), 2, "in use"));
    EXPECT_TRUE(failed_with(chhs("run study.toml --out s --force"), 2, "in use"));
    study.send(SIGTERM);
    EXPECT_EQ(study.wait().status, 128 + SIGTERM);
    EXPECT_EQ(read_record(scratch_ / "s").status, RunStatus::stopped);
    EXPECT_TRUE(exists(scratch_ / "s/runs/gamma=0_seed=2/checkpoint.h5"));
    EXPECT_FALSE(exists(scratch_ / "s/runs/gamma=0.02_seed=1"));
}

TEST_F(Study, AFailedMemberDoesNotStopTheOthers) {
    sweep("\"initial.noise\" = [1e200, 0.01]\n");
    const Outcome run = chhs("run study.toml --out s");
    EXPECT_EQ(run.status, 3);
    EXPECT_THAT(run.err, HasSubstr("1 of 2 members failed"));
    EXPECT_THAT(column("s/study.csv", "initial.noise"), ElementsAre(0.01, 0.01, 0.01, 0.01, 0.01));
    EXPECT_GT(occurrences(text("s/report.html"), ">failed</td>"), 0);
}

TEST_F(Study, ResumeTriesAFailedMemberAgain) {
    scratch_.write("s/runs/gamma=0_seed=2/frames", "");
    EXPECT_EQ(chhs("run study.toml --out s").status, 1);
    EXPECT_EQ(column("s/study.csv", "seeds").front(), 1);
    remove(scratch_ / "s/runs/gamma=0_seed=2/frames");
    EXPECT_THAT(chhs("resume s").out, HasSubstr("1 of 4 members to run"));
    EXPECT_THAT(column("s/study.csv", "seeds"), Each(2));
    EXPECT_EQ(read_record(scratch_ / "s").status, RunStatus::finished);
}

TEST_F(Study, ResumeTakesALaterEndAndNoOtherChange) {
    ASSERT_TRUE(succeeded(chhs("run study.toml --out s")));
    const Files before = files_in("s");
    for (const char* change : {"time.end=0.01", "model.gamma=0.02", "solver.tolerance=1e-8"}) {
        EXPECT_TRUE(failed_with(chhs(fmt::format("resume s --set {}", change)), 2, "later time.end"));
    }
    EXPECT_TRUE(files_in("s") == before);
    ASSERT_TRUE(succeeded(chhs("resume s --set time.end=0.03")));
    EXPECT_EQ(column("s/study.csv", "time").back(), 0.03);
    EXPECT_THAT(chhs("resume s").out, HasSubstr("0 of 4 members to run"));
}

TEST_F(Study, AnEditOfItsCaseFileMayAddSeedsButNotChangeAMember) {
    ASSERT_TRUE(succeeded(chhs("run study.toml --out s")));
    const auto edit = [&](const std::string& from, const std::string& to) {
        std::string stored = text("s/case.toml");
        scratch_.write("s/case.toml", stored.replace(stored.find(from), from.size(), to));
    };
    edit("[1, 2]", "[1, 2, 3]");
    EXPECT_THAT(chhs("resume s").out, HasSubstr("2 of 6 members to run"));
    edit("epsilon = 0.04", "epsilon = 0.05");
    EXPECT_TRUE(failed_with(chhs("resume s"), 2, "undo the edit"));
}

TEST_F(Study, ReplacesEarlierResultsOnlyByForceAndOnlyItsOwn) {
    ASSERT_TRUE(succeeded(chhs("run study.toml --out s")));
    scratch_.write("s/runs/gamma=0_seed=1/notes.txt", "mine");
    EXPECT_TRUE(failed_with(chhs("run study.toml --out s"), 2, "--force"));
    ASSERT_TRUE(succeeded(chhs("run study.toml --out s --force --set model.gamma=0.01")));
    EXPECT_EQ(files_in("s/runs/gamma=0_seed=1"), (Files{{"notes.txt", "mine"}}));
    EXPECT_EQ(column("s/study.csv", "time").size(), 5);
}

TEST_F(Study, ABadMemberIsRefusedBeforeAnyOutput) {
    sweep("\"initial.phi\" = [\"x\", \"sqrt(x - 0.2)\"]\n");
    EXPECT_TRUE(failed_with(chhs("run study.toml"), 2, "study.toml:"));
    EXPECT_TRUE(failed_with(chhs("check study.toml"), 2, "study.toml:"));
    sweep("\"grid.cells\" = [[8, 8], [1000000, 1000000]]\n");
    EXPECT_TRUE(failed_with(chhs("run study.toml"), 2, "memory"));
    EXPECT_FALSE(exists(scratch_ / "out"));
}

TEST_F(Study, CheckPrintsAFileThatGivesTheSameStudy) {
    const Outcome check = chhs("check study.toml --backend cpu");
    ASSERT_TRUE(succeeded(check));
    EXPECT_THAT(check.out, HasSubstr("4 members"));
    scratch_.write("again.toml", check.out);
    EXPECT_EQ(chhs("check again.toml --backend cpu").out, check.out);
}

TEST_F(Study, TheShippedOnesRunWhenShrunk) {
    for (const char* name : {"gamma-study", "coarsening"}) {
        EXPECT_TRUE(succeeded(
            chhs(fmt::format("run '{}/inputs/{}.toml' --set 'grid.cells=[16, 16]' --set 'grid.size=[0.4, 0.4]' "
                             "--set time.end=0.1 --set 'sweep.initial.seed=[1, 2]'",
                             CHHS_SOURCE_DIR, name))));
        EXPECT_EQ(column(fmt::format("out/{}/study.csv", name), "time").back(), 0.1);
    }
}

TEST_F(Study, UsesEveryGpuAndEqualsLoneRunsOn_cuda) {
    const Gpus gpus = find_gpus();
    if (gpus.usable.empty()) GTEST_SKIP() << gpus.problem;
    const std::string options = "--backend cuda --set time.end=0.003";
    std::vector<std::size_t> seeds(2 * gpus.usable.size());
    std::iota(seeds.begin(), seeds.end(), 1);
    sweep(fmt::format("\"initial.seed\" = [{}]\n", fmt::join(seeds, ", ")));
    const Outcome run = chhs("run study.toml --out s " + options);
    ASSERT_TRUE(succeeded(run));
    EXPECT_THAT(run.out, HasSubstr(fmt::format("{} at a time on {} GPU", seeds.size(), gpus.usable.size())));

    std::set<std::string> hardware;
    for (const std::size_t seed : seeds)
        hardware.insert(read_record(scratch_ / fmt::format("s/runs/seed={}", seed)).hardware);
    EXPECT_EQ(hardware.size(), gpus.usable.size());
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out alone " + options)));
    EXPECT_TRUE(same_results("s/runs/seed=1", "alone"));
}

}  // namespace
}  // namespace chhs::test
