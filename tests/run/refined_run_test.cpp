// Refined grids, as a user meets them.
#include <gmock/gmock.h>

#include <csignal>

#include "run/advice.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

class RefinedRun : public Program {
protected:
    RefinedRun() {
        scratch_.write("rise.toml", R"toml([grid]
cells = [64, 96]
size = [0.64, 0.96]
[amr]
levels = 3
[model]
epsilon = 0.0125
peclet = 20
gamma = 0.02
viscosity = [0.1, 0.05]
buoyancy = 1.2
[initial]
phi = "tanh((sqrt((x - 0.2)^2 + (y - 0.2)^2) - 0.1) / (sqrt(2) * epsilon))"
[time]
end = 0.2
step = 0.002
order = 2
[output]
every = 0.05
)toml");
    }
};

TEST_F(RefinedRun, RecordsAndShowsItsMesh) {
    const Outcome outcome = chhs("run rise.toml --out a");
    ASSERT_TRUE(succeeded(outcome));
    EXPECT_EQ(outcome.err, "");
    const auto [fewest, most] = std::ranges::minmax(column("a/series.csv", "cells"));
    EXPECT_LT(fewest, most);
    EXPECT_LT(most, 64 * 96 * 0.6);
    EXPECT_THAT(text("a/frames.xdmf"), HasSubstr("/level"));
    EXPECT_THAT(text("a/case.toml"), HasSubstr("compression = 1"));
    EXPECT_NE(text("a/images/000000.mesh.png"), text("a/images/000004.mesh.png"));
    for (const char* words : {"its mesh", "Number of cells"}) EXPECT_THAT(text("a/report.html"), HasSubstr(words));
    EXPECT_LT(text("a/checkpoint.h5").size(), 9 * 8 * most + 20'000);

    ASSERT_TRUE(succeeded(chhs("run rise.toml --out a --force --set amr.levels=0 --set time.end=0.01")));
    EXPECT_THAT(text("a/report.html"), Not(HasSubstr("its mesh")));
}

TEST_F(RefinedRun, ResumesToTheSameBytesAfterAKill) {
    for (const std::string settings :
         {" --set time.order=1", adaptive, " --set flow.inflow=0.3 --set 'model.permeability=1+x'"}) {
        const std::string run = "run rise.toml --force --set time.end=0.4" + settings;
        ASSERT_TRUE(succeeded(chhs(run + " --out whole")));
        remove_all(scratch_ / "parts");
        Process killed = start(run + " --out parts --set output.checkpoint_minutes=1e-4");
        wait_until([&] { return exists(scratch_ / "parts/checkpoint.h5"); });
        killed.send(SIGKILL);
        killed.wait();
        ASSERT_TRUE(succeeded(chhs("resume parts --threads 2")));
        EXPECT_TRUE(same_results("whole", "parts")) << settings;
    }
}

TEST_F(RefinedRun, IsNotResumedWithAnotherRefinement) {
    ASSERT_TRUE(succeeded(chhs("run rise.toml --out a --set time.end=0.01")));
    for (const char* change : {"amr.levels=0", "amr.levels=2", "amr.region=x"}) {
        EXPECT_TRUE(failed_with(chhs(std::string("resume a --set time.end=0.02 --set ") + change), 2, "cannot resume"));
    }
}

TEST_F(RefinedRun, StoppedBetweenFramesGoesOnFromItsLastStateWithAnotherRefinement) {
    Process process = start(std::string("run rise.toml --out a") + endless);
    wait_for_step("a", 10);
    process.send(SIGTERM);
    process.wait();
    const auto before = column("a/series.csv", "surface_energy");
    for (const std::string levels : {"2", "0"}) {
        remove_all(scratch_ / "a-2");
        const Outcome refusal = chhs("resume a --set amr.levels=" + levels);
        EXPECT_THAT(refusal.err, HasSubstr("initial.file=a/checkpoint.h5"));
        ASSERT_TRUE(succeeded(chhs(advised(refusal.err) + " --set time.end=0.002")));
        EXPECT_NEAR(column("a-2/series.csv", "mass").front(), column("a/series.csv", "mass").back(), 1e-12);
        EXPECT_NEAR(column("a-2/series.csv", "surface_energy").front(), before.back(),
                    0.1 * std::abs(before.back() - before.front()));
    }
}

TEST_F(RefinedRun, IsSweptAndConvergedInTime) {
    EXPECT_TRUE(succeeded(chhs("run rise.toml --out a --set time.end=0.02 --set 'sweep.amr.levels=[0,2]'")));
    const Outcome outcome = chhs("converge rise.toml --refine time --levels 3 --set time.end=0.04");
    EXPECT_TRUE(succeeded(outcome));
    EXPECT_THAT(outcome.out, ContainsRegex("e-0[0-9] +(1\\.[789]|2\\.[012])[0-9] "));
}

TEST_F(RefinedRun, ErrorsNameTheWayOut) {
    EXPECT_TRUE(failed_with(chhs("check rise.toml --set 'grid.cells=[62,98]'"), 2, "grid.cells = [64, 96]"));
    EXPECT_TRUE(failed_with(chhs("check rise.toml --set 'grid.cells=[64,128]'"), 2, "within 10% of square"));
    EXPECT_TRUE(failed_with(chhs("check rise.toml --set amr.follow=false"), 2, "give amr.region"));
    EXPECT_THAT(chhs("check rise.toml --set amr.levels=0 --set amr.region=x").err, HasSubstr("no effect"));

    const std::string fixed = "run rise.toml --force --set time.end=0.02 --set amr.follow=false --set amr.region=";
    EXPECT_THAT(chhs(fixed + "0.1-y").err, HasSubstr("widen amr.region"));
    EXPECT_EQ(chhs(fixed + "0.5-y").err, "");
}

TEST_F(RefinedRun, CheckGivesBothEndsOfTheMemoryAndSuggestsRefinementWhereItPays) {
    const std::string large = "check rise.toml --set 'grid.cells=[512,768]' --set 'grid.size=[5.12,7.68]'";
    EXPECT_THAT(chhs(large).out, ContainsRegex("at the start, for [0-9]{4,5} cells.*at worst"));
    EXPECT_THAT(chhs(large + " --set amr.levels=0").out, HasSubstr("--set amr.levels=4"));
    EXPECT_THAT(chhs(large + " --set amr.levels=0 --set 'initial.phi=sin(20*x)'").out, Not(HasSubstr("# refinement")));
}

TEST_F(RefinedRun, StopsWithACheckpointWhenItOutgrowsTheMemory) {
#ifdef __SANITIZE_ADDRESS__
    GTEST_SKIP() << "the sanitizers reserve terabytes of address space";
#endif
    // Everywhere at once, the growth carries phi out of the bulk.
    const Outcome outcome = chhs(
        "run rise.toml --out a --backend cpu --threads 1 --set 'grid.cells=[2048,2048]' --set "
        "'grid.size=[20.48,20.48]' "
        "--set initial.phi=0.903 --set flow.growth=-1 --set 'flow.drain=x<0.2' --set model.buoyancy=0 --set "
        "'output.fields=[]'",
        "prlimit --data=700000000");
    EXPECT_TRUE(failed_with(outcome, 1, "the refined grid needs"));
    const std::int64_t steps = steps_in("a");
    ASSERT_GT(steps, 0);
    EXPECT_TRUE(succeeded(
        chhs("resume a --backend cpu --set time.end=" + std::to_string(0.002 * static_cast<double>(steps + 1)))));
    EXPECT_GT(column("a/series.csv", "cells").back(), 1e6);
}

}  // namespace
}  // namespace chhs::test
