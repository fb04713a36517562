// What a study tells while it runs, and what its report puts first.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <csignal>

#include "run/program.hpp"
#include "study/forecast.hpp"

namespace chhs::test {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

TEST(Forecast, CountsTheRoundsThatAreLeft) {
    Forecast forecast(std::vector<Forecast::Task>(5, {.from = 0, .to = 2, .work = 7}));  // of 100 s each, in two slots
    for (const int task : {0, 1}) forecast.start(task, 0);
    EXPECT_TRUE(std::isnan(forecast.seconds_left(1)));
    for (const int task : {0, 1}) forecast.reach(task, 0.5, 25);
    EXPECT_DOUBLE_EQ(forecast.share_done(), 0.1);
    EXPECT_DOUBLE_EQ(forecast.seconds_left(25), 275);
    for (const int task : {0, 1}) {
        forecast.end(task, true, 100);
        forecast.start(task + 2, 100);
    }
    forecast.reach(2, 1e-6, 110);  // as adaptive steps begin
    EXPECT_DOUBLE_EQ(forecast.seconds_left(110), 190);
}

TEST(Forecast, WeighsMembersByTheirWorkAndLearnsNothingFromAFailure) {
    Forecast forecast({{0, 1, 1}, {0, 1, 1}, {0.5, 1, 8}});
    forecast.start(0, 0);
    forecast.end(0, true, 10);
    forecast.start(1, 10);
    forecast.end(1, false, 11);
    forecast.start(2, 11);
    EXPECT_DOUBLE_EQ(forecast.seconds_left(11), 80);
    forecast.reach(2, 0.75, 111);  // it is slower than the first
    EXPECT_DOUBLE_EQ(forecast.share_done(), 0.6);
    EXPECT_DOUBLE_EQ(forecast.seconds_left(111), 100);
}

using StudyProgress = Program;

TEST_F(StudyProgress, IsInRunJsonAndOnTheConsoleWhileMembersRun) {
    Process study = start("run drop.toml --threads 1 --set 'sweep.time.end=[0.02, 1e5]' --set output.every=1e4");
    wait_until([&] {
        if (!exists(scratch_ / "out/drop/run.json")) return false;
        const std::string record = text("out/drop/run.json");
        return occurrences(record, R"("finished": 1)") + occurrences(record, R"("running": 1)") == 2;
    });
    EXPECT_THAT(text("out/drop/run.json"),
                AllOf(HasSubstr(R"("status": "running")"), ContainsRegex(R"("steps": [1-9])"),
                      ContainsRegex(R"("seconds_left": [1-9])")));
    study.send(SIGINT);
    EXPECT_EQ(study.wait().status, 130);

    const Outcome whole =
        chhs("run drop.toml --force --threads 1 --set initial.phi=0 --set 'sweep.initial.seed=[1, 2, 3]'");
    EXPECT_THAT(whole.out, ContainsRegex("%  [0-2] of 3 members done, 1 running +[0-9.]+ s left"));
    EXPECT_THAT(whole.out, HasSubstr("all seeds: no growth exponent: the box is too small"));
}

TEST_F(StudyProgress, AMemberThatBlewUpStandsAtTheTopOfAReportThatIsNotGreen) {
    const Outcome study = chhs("run drop.toml --set 'sweep.model.buoyancy=[0, 3000]'");
    ASSERT_TRUE(succeeded(study));
    EXPECT_THAT(study.out, HasSubstr("of the members in the means gave warnings"));
    EXPECT_THAT(text("out/drop/run.json"), HasSubstr("buoyancy=3000: |phi| is above 1.3"));
    const std::string page = text("out/drop/report.html");
    EXPECT_THAT(page, HasSubstr(R"(data-status="finished with warnings">)"));
    EXPECT_LT(page.find("|phi| is above 1.3"), page.find("<h2>"));
    for (const char* member : {"runs/buoyancy=0/report.html", "runs/buoyancy=3000/report.html"}) {
        EXPECT_THAT(page, HasSubstr(fmt::format("<a href=\"{}\">", member)));
        EXPECT_TRUE(exists(scratch_ / "out/drop" / member));
    }
}

TEST_F(StudyProgress, TheStructureFactorIsTheMeanOverTheSeeds) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out s --set initial.noise=0.1 --set 'sweep.initial.seed=[1, 2]'")));
    const auto one = column("s/runs/seed=1/structure.csv", "S"), two = column("s/runs/seed=2/structure.csv", "S");
    const auto means = column("s/study_structure.csv", "S_mean"), errors = column("s/study_structure.csv", "S_sem");
    ASSERT_EQ(means.size(), one.size());
    for (const char* name : {"time", "k"})
        EXPECT_EQ(column("s/study_structure.csv", name), column("s/runs/seed=1/structure.csv", name));
    for (std::size_t row = 0; row < one.size(); ++row) {
        EXPECT_DOUBLE_EQ(means[row], (one[row] + two[row]) / 2);
        EXPECT_NEAR(errors[row], std::abs(one[row] - two[row]) / 2, 1e-12 * means[row]);
    }
}

TEST_F(StudyProgress, TheWindowOfTheFitCanBeSetBeforeOrAfterTheRun) {
    const std::string window = " --set 'output.fit_window=[1e-9, 1e9]'";
    const Outcome run = chhs("run drop.toml --out r" + window);
    const std::size_t at = run.out.find("\ngrowth exponent ");
    ASSERT_NE(at, std::string::npos) << run.out;
    const std::string line = run.out.substr(at + 1, run.out.find('\n', at + 1) - at);

    ASSERT_TRUE(succeeded(chhs("run drop.toml --out s --set 'sweep.initial.seed=[1]'")));
    EXPECT_THAT(chhs("report s" + window).out, HasSubstr(line));
    EXPECT_THAT(chhs("report s/runs/seed=1" + window).out, HasSubstr(line));
    EXPECT_THAT(chhs("report s").out, Not(HasSubstr("exponent")));
    ASSERT_TRUE(succeeded(chhs("resume s" + window)));
    EXPECT_THAT(chhs("report s").out, AllOf(HasSubstr(line), Not(HasSubstr("unlike the study"))));
    EXPECT_TRUE(failed_with(chhs("report s --set model.gamma=1"), 2, "takes only output.fit_window"));
    EXPECT_TRUE(failed_with(chhs("report r --set 'output.fit_window=[2, 1]'"), 2, "a first time and a later one"));
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out w --set 'sweep.output.fit_window=[[1, 2]]'")));
    EXPECT_TRUE(failed_with(chhs("report w" + window), 2, "a key that the study sweeps"));
}

}  // namespace
}  // namespace chhs::test
