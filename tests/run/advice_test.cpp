// Each test provokes a message, does what it says, and sees that work.
#include "run/advice.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <csignal>

#include "chhs/case.hpp"
#include "output/run_record.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Not;

class Advice : public Program {
protected:
    static constexpr const char* picture =
        " --set 'initial.file=" CHHS_SOURCE_DIR "/tests/fields/samples/mask.png' --set initial.resample=true";

    /// Runs the command that a refusal advises.
    Outcome follow(const std::string& refused) const {
        const Outcome refusal = chhs(refused);
        EXPECT_EQ(refusal.status, 2);
        return chhs(advised(refusal.err));
    }
};

TEST_F(Advice, ANewRunForAnotherModelStartsFromTheLastStateAsItIs) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out \"it's a\" --set 'output.fields=[]'")));
    const Outcome next = follow("resume \"it's a/\" --set model.gamma=0.05 --set output.fields=phi");
    ASSERT_TRUE(succeeded(next));
    EXPECT_THAT(next.err, Not(HasSubstr("initial.")));
    EXPECT_EQ(distance("it's a/checkpoint.h5", "it's a-2/frames/000000.h5"), 0);
    EXPECT_EQ(load_case(scratch_ / "it's a-2/case.toml").model.gamma, 0.05);
}

TEST_F(Advice, ANewRunStartsFromAFrameThatIsLaterThanTheCheckpointAndSaysItsTime) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a --set time.end=0.01")));
    const std::string checkpoint = text("a/checkpoint.h5");
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.02")));
    scratch_.write("a/checkpoint.h5", checkpoint);  // as after a kill
    EXPECT_THAT(chhs("resume a --set model.peclet=2").err, HasSubstr("saved at t = 0.02: "));
    ASSERT_TRUE(succeeded(follow("resume a --set model.peclet=2")));
    EXPECT_EQ(distance("a/frames/000004.h5", "a-2/frames/000000.h5"), 0);
}

TEST_F(Advice, ANewRunOnAnotherGridKeepsTheMass) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    ASSERT_TRUE(succeeded(follow("resume a --set 'grid.cells=[30, 41]'")));
    EXPECT_NEAR(column("a-2/series.csv", "mass").front(), column("a/series.csv", "mass").back(), 1e-14);
    EXPECT_NEAR(column("a-2/series.csv", "energy").front() / column("a/series.csv", "energy").back(), 1, 0.1);
    EXPECT_TRUE(succeeded(
        follow("resume a --set 'grid.cells=[8, 8, 8]' --set 'grid.size=[0.3, 0.3, 0.3]' --set grid.boundary=wall")));
}

TEST_F(Advice, ANewRunDoesNotMapTheLastStateByTheRangeOfAPicture) {
    ASSERT_TRUE(succeeded(chhs(fmt::format("run drop.toml --out a {} --set 'initial.range=[0, 255]'", picture))));
    ASSERT_TRUE(succeeded(follow("resume a --set model.peclet=2")));
    EXPECT_EQ(distance("a/checkpoint.h5", "a-2/frames/000000.h5"), 0);
}

TEST_F(Advice, ANewRunTakesAnotherStart) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    ASSERT_TRUE(succeeded(follow("resume a --set initial.seed=2")));
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out b --set initial.seed=2")));
    EXPECT_TRUE(same_results("a-2", "b"));
}

TEST_F(Advice, ANewRunTakesOverFromADamagedOrMissingCheckpoint) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    resize_file(scratch_ / "a/checkpoint.h5", 1000);
    ASSERT_TRUE(succeeded(follow("resume a")));
    EXPECT_EQ(distance("a/frames/000004.h5", "a-2/frames/000000.h5"), 0);
    remove(scratch_ / "a/checkpoint.h5");
    remove_all(scratch_ / "a/frames");
    ASSERT_TRUE(succeeded(follow("resume a")));
    EXPECT_EQ(text("a-3/series.csv"), text("a/series.csv"));
}

TEST_F(Advice, NoiseOnTheStateOfARunIsNeverAddedWithoutAWord) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    const std::string run = "run drop.toml --out b --force --set initial.file=a/frames/000004.h5";
    EXPECT_THAT(chhs(run).err, HasSubstr("initial.noise = 0.01 is added to it; set initial.noise = 0"));
    EXPECT_THAT(chhs(run + " --set initial.noise=0").err, Not(HasSubstr("initial.")));
    EXPECT_EQ(distance("a/frames/000004.h5", "b/frames/000000.h5"), 0);
}

TEST_F(Advice, CheckAndRunNameTheRangeOfAStartField) {
    for (const std::string command : {"check drop.toml --backend cpu", "run drop.toml --out a --force"}) {
        EXPECT_TRUE(failed_with(chhs(command + picture), 2, "initial.range = [0, 255]"));
        const Outcome mended = chhs(command + picture + " --set 'initial.range=[0, 255]'");
        EXPECT_TRUE(succeeded(mended));
        EXPECT_THAT(mended.out, HasSubstr("start field: mask.png has 4 x 3 values from 0 to 255; phi is from -1 to 1"));
        EXPECT_THAT(chhs(command + picture + " --set 'initial.range=[-255, 1]' --set time.end=0.001").err,
                    HasSubstr("warning: "));
    }
    EXPECT_THAT(read_record(scratch_ / "a").warnings, Contains(HasSubstr("run from 0 to 255")));
}

TEST_F(Advice, AStoppedRunGoesOnByTheCommandThatItPrints) {
    Process process = start(fmt::format("run drop.toml --out 'a (1)' {}", endless));
    wait_for_step("a (1)", 2);
    process.send(SIGTERM);
    const std::string command = advised(process.wait().out);
    const std::int64_t steps = steps_in("a (1)");
    ASSERT_TRUE(succeeded(chhs(fmt::format("{} --set time.end={}", command, (steps + 2) * 0.001))));
    EXPECT_EQ(steps_in("a (1)"), steps + 2);
}

TEST_F(Advice, AStepThatFailsOnlyInMixedPrecisionSaysSo) {
    const std::string run = "run drop.toml --set time.step=1e10 --set time.end=2e10 --set output.every=1e10";
    ASSERT_TRUE(failed_with(chhs(run), 3, R"(try solver.precision = "double")"));
    EXPECT_TRUE(succeeded(chhs("resume out/drop --set solver.precision=double")));
}

TEST_F(Advice, EachWayAroundEarlierResultsWorks) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    EXPECT_THAT(chhs("run drop.toml --out a").err, AllOf(HasSubstr("`chhs resume`"), HasSubstr("--force")));
    EXPECT_TRUE(succeeded(chhs("resume a")));
    EXPECT_TRUE(succeeded(chhs("run drop.toml --out a --force")));

    EXPECT_TRUE(
        failed_with(chhs("run drop.toml --out a --force --set initial.file=a/checkpoint.h5"), 2, "copy it out"));
    copy(scratch_ / "a/checkpoint.h5", scratch_ / "last.h5");
    EXPECT_TRUE(succeeded(chhs("run drop.toml --out a --force --set initial.file=last.h5")));

    const std::string changed = "run a/case.toml --force --set model.gamma=0 --out ";
    EXPECT_TRUE(failed_with(chhs(changed + "a"), 2, "choose another --out"));
    EXPECT_TRUE(succeeded(chhs(changed + "b")));
}

TEST_F(Advice, WhatConvergeAsksOfACaseLetsItRun) {
    const std::string converge = "converge drop.toml --backend cpu --levels 2 --set time.end=0.002";
    EXPECT_TRUE(failed_with(chhs(converge), 2, "--set initial.noise=0"));
    EXPECT_TRUE(succeeded(chhs(converge + " --set initial.noise=0")));
    EXPECT_TRUE(succeeded(chhs(converge + " --refine time")));

    const std::string adaptively = converge + " --set initial.noise=0" + adaptive;
    EXPECT_TRUE(failed_with(chhs(adaptively), 2, "--refine space"));
    EXPECT_TRUE(succeeded(chhs(adaptively + " --refine space")));
}

TEST_F(Advice, MoreCellsOrAWiderInterfaceEndTheWarningOfAThinOne) {
    const std::string check = "check drop.toml --backend cpu --set model.epsilon=0.02";
    EXPECT_THAT(chhs(check).err, HasSubstr("use more cells or a larger epsilon"));
    for (const char* change : {" --set 'grid.cells=[28, 38]'", " --set model.epsilon=0.03"}) {
        EXPECT_THAT(chhs(check + change).err, Not(HasSubstr("warning")));
    }
}

}  // namespace
}  // namespace chhs::test
