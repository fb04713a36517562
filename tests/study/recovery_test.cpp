// Studies whose members failed, were stopped or were taken on alone, and studies of an earlier release.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <csignal>

#include "output/run_record.hpp"
#include "run/advice.hpp"
#include "run/program.hpp"
#include "study/ensemble.hpp"

namespace chhs::test {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

class Recovery : public Program {
protected:
    static constexpr const char* two_seeds = "run drop.toml --out s --set sweep.initial.seed=1..2";

    /// The second member is so rough that it needs steps of 1e-6.
    Outcome run_with_a_rough_member() const {
        return chhs(
            "run drop.toml --out 's 1' --set 'sweep.initial.noise=[0.01, 30]' --set model.peclet=1e6 "
            "--set time.step=1e-4 --set time.end=1e-4");
    }

    [[nodiscard]] Case case_of(const std::string& folder) const { return load_case(scratch_ / folder / "case.toml"); }
};

TEST_F(Recovery, TheStudyGivesAFailedMemberTheSmallerStepThatItAsksFor) {
    const Outcome failed = run_with_a_rough_member();
    ASSERT_EQ(failed.status, 3);
    EXPECT_THAT(failed.err, HasSubstr("a smaller time.step"));
    const Files finished = files_in("s 1/runs/noise=0.01");

    const Outcome mended = chhs(advised(failed.err) + " --set time.step=1e-6");
    ASSERT_TRUE(succeeded(mended));
    EXPECT_THAT(mended.out, HasSubstr("noise=30 ran with time.step = 1e-06, unlike the study"));
    EXPECT_THAT(text("s 1/report.html"), HasSubstr("ran with time.step = 1e-06"));
    EXPECT_EQ(column("s 1/study.csv", "initial.noise").back(), 30);
    EXPECT_TRUE(files_in("s 1/runs/noise=0.01") == finished);
    EXPECT_THAT(text("s 1/case.toml"), HasSubstr("step = 0.0001\n"));
}

TEST_F(Recovery, AFailedMemberThatWasResumedAloneRejoinsItsStudy) {
    ASSERT_EQ(run_with_a_rough_member().status, 3);
    ASSERT_TRUE(succeeded(chhs("resume 's 1/runs/noise=30' --set time.step=1e-6")));
    ASSERT_TRUE(succeeded(chhs("report 's 1'")));
    EXPECT_EQ(column("s 1/study.csv", "initial.noise").back(), 30);
    ASSERT_TRUE(succeeded(chhs("resume 's 1' --set time.end=1.01e-4")));
    EXPECT_EQ(read_record(scratch_ / "s 1").status, RunStatus::finished);
    EXPECT_EQ(steps_in("s 1/runs/noise=30"), 101);
}

TEST_F(Recovery, OtherStepsAndAnotherSolverReachMembersWhetherOrNotTheyHaveStarted) {
    ASSERT_TRUE(succeeded(chhs(fmt::format("{} --set time.end=0.005", two_seeds))));
    remove_all(scratch_ / "s/runs/seed=2");
    ASSERT_TRUE(
        succeeded(chhs(fmt::format("resume s --set time.end=0.02 --set solver.precision=double {}", adaptive))));
    for (const char* member : {"s/runs/seed=1", "s/runs/seed=2"}) {
        EXPECT_EQ(case_of(member).solver.precision, Precision::full);
        EXPECT_EQ(column(member + std::string("/series.csv"), "order").back(), 2);
    }
    EXPECT_THAT(column("s/study.csv", "seeds"), ElementsAre(2, 2, 2, 2, 2));
}

TEST_F(Recovery, AMemberWithStepsOfItsOwnIsInterpolatedToTheFramesOfTheOthers) {
    ASSERT_TRUE(succeeded(chhs(fmt::format("{} --set time.end=0.005", two_seeds))));
    ASSERT_TRUE(succeeded(chhs("resume s/runs/seed=1 --set time.step=0.0007 --set time.end=0.02")));
    ASSERT_TRUE(succeeded(chhs("resume s --set time.end=0.02")));
    EXPECT_EQ(column("s/study.csv", "time"), column("s/runs/seed=2/lengths.csv", "time"));
    EXPECT_THAT(column("s/study.csv", "seeds"), Each(2));

    const auto times = column("s/runs/seed=1/lengths.csv", "time"),
               own = column("s/runs/seed=1/lengths.csv", "length_energy");
    ASSERT_NEAR(times[2], 0.0106, 1e-12);
    const double between = own[1] + (own[2] - own[1]) * 5 / 5.6,
                 other = column("s/runs/seed=2/lengths.csv", "length_energy")[2];
    EXPECT_NEAR(column("s/study.csv", "length_energy_mean")[2], (between + other) / 2, 1e-12);
}

TEST_F(Recovery, AMemberThatNoLongerHasItsSweptValueIsLeftOutAndANewValueTakesItsPlace) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out s --set 'sweep.time.step=[0.001, 0.005]'")));
    ASSERT_TRUE(succeeded(chhs("resume s/runs/step=0.005 --set time.step=0.002")));
    EXPECT_THAT(chhs("report s").out, HasSubstr("the means leave it out"));
    EXPECT_THAT(column("s/study.csv", "time.step"), Each(0.001));

    EXPECT_TRUE(failed_with(chhs("resume s --set time.step=0.002"), 2, "put the new value in its list"));
    std::string edited = text("s/case.toml");
    scratch_.write("s/case.toml", edited.replace(edited.find("0.005]"), 5, "0.002"));
    ASSERT_TRUE(succeeded(chhs("resume s")));
    EXPECT_EQ(column("s/study.csv", "time.step").back(), 0.002);
}

TEST_F(Recovery, AMemberOfAnotherProblemRunsAgainOnceItsFolderIsRemoved) {
    ASSERT_TRUE(succeeded(chhs(two_seeds)));
    const std::string table = text("s/study.csv");
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out s/runs/seed=1 --force --set model.gamma=0")));
    EXPECT_TRUE(failed_with(chhs("resume s"), 2, "remove that member's folder"));
    remove_all(scratch_ / "s/runs/seed=1");
    ASSERT_TRUE(succeeded(chhs("resume s")));
    EXPECT_EQ(text("s/study.csv"), table);
}

TEST_F(Recovery, AnEnsembleIsLabelledWithTheSeedsThatHaveFinished) {
    const auto labels = [&](const std::vector<std::string>& sweep, std::size_t finished) {
        const CaseFile study(scratch_ / "drop.toml", sweep);
        std::vector<Standing> standings(study.member_count(), Standing::left_out);
        std::fill_n(standings.begin(), finished, Standing::regular);
        std::vector<std::string> found;
        for (const Ensemble& ensemble : ensembles_of(study, "s", standings)) found.push_back(ensemble.label);
        return found;
    };
    EXPECT_THAT(labels({"sweep.initial.seed=1..4"}, 4), ElementsAre("all seeds"));
    EXPECT_THAT(labels({"sweep.initial.seed=1..4"}, 2), ElementsAre("2 of 4 seeds"));
    EXPECT_THAT(labels({"sweep.model.gamma=[0, 1]", "sweep.initial.seed=1..4"}, 7),
                ElementsAre("model.gamma = 0.0", "model.gamma = 1.0, 3 of 4 seeds"));
}

TEST_F(Recovery, AStoppedStudyGoesOnByTheCommandThatItPrints) {
    Process study = start("run drop.toml --out 's 1' --set sweep.initial.seed=1..2 --set time.step=1e-8");
    wait_for_step("s 1/runs/seed=1", 2);
    study.send(SIGTERM);
    const std::string command = advised(study.wait().out);
    EXPECT_THAT(text("s 1/report.html"), HasSubstr("0 of 2 seeds"));
    ASSERT_TRUE(succeeded(chhs(command + " --set time.step=0.001")));
    EXPECT_THAT(text("s 1/report.html"), HasSubstr("all seeds"));
}

// Its first member has finished, and its second has not started.
TEST_F(Recovery, AStudyOfRelease1_0KeepsItsMembersAndItsLaggedPressure) {
    copy(std::filesystem::path(CHHS_SOURCE_DIR) / "tests/run/release_1_0_study", scratch_ / "s",
         std::filesystem::copy_options::recursive);
    ASSERT_TRUE(succeeded(chhs("report s")));
    for (const char* command : {"resume s", "resume s --set time.end=0.01", "report s"}) {
        const Outcome outcome = chhs(command);
        ASSERT_TRUE(succeeded(outcome));
        EXPECT_THAT(outcome.out, Not(HasSubstr("unlike the study")));
        EXPECT_THAT(column("s/study.csv", "seeds"), Each(2));
    }
    for (const char* file : {"s/case.toml", "s/runs/seed=1/case.toml", "s/runs/seed=2/case.toml"}) {
        EXPECT_THAT(text(file), HasSubstr("pressure = \"lagged\"")) << file;
        EXPECT_FALSE(exists(scratch_ / file += ".orig"));
    }
}

}  // namespace
}  // namespace chhs::test
