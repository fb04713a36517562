// The warnings of a run: that they come when it is wrong, that they are right, and that they do not come otherwise.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>

#include "output/run_record.hpp"
#include "run/program.hpp"
#include "support/cases.hpp"

namespace chhs::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

class Warnings : public Program {
protected:
    Warnings() {
        Case quench = shipped("spinodal", {"time.end=2"});
        quench.grid = square_cells({48, 48}, 0.025);
        scratch_.write("quench.toml", to_toml(quench));
        scratch_.write("bubble.toml",
                       to_toml(shipped("checks/bubble", {"time.tolerance=0", "time.order=2", "time.step=0.002"})));
    }

    /// Those of a run into the folder `a`.
    std::string of(const std::string& name, const std::vector<std::string>& overrides = {}) {
        std::string arguments = fmt::format("run {}.toml --out a --force --quiet --set 'output.fields=[]'", name);
        for (const std::string& override : overrides) arguments += fmt::format(" --set '{}'", override);
        const Outcome run = chhs(arguments);
        EXPECT_TRUE(succeeded(run));
        return run.err;
    }

    /// When the largest phi of the last run fell below zero.
    [[nodiscard]] double end_of_the_drop() const {
        const auto highest = column("a/series.csv", "phi_max");
        const auto gone = std::ranges::find_if(highest, [](double phi) { return phi < 0; });
        return column("a/series.csv", "time").at(gone - highest.begin());
    }
};

TEST_F(Warnings, LongStepsAreNamedOnceAndTheAdviceEndsThat) {
    const std::string warnings = of("quench");
    EXPECT_EQ(occurrences(warnings, "the steps are too long"), 1);
    EXPECT_THAT(warnings, HasSubstr("times too slowly; set time.order = 2 and time.tolerance = 1e-3"));

    const Outcome resumed = chhs("resume a --set time.end=4");
    ASSERT_TRUE(succeeded(resumed));
    EXPECT_EQ(occurrences(resumed.err, "the steps are too long"), 0);
    EXPECT_EQ(occurrences(text("a/run.json"), "the steps are too long"), 1);
    EXPECT_THAT(text("a/report.html"), HasSubstr("Error in time"));

    EXPECT_EQ(of("quench", {"time.order=2", "time.tolerance=1e-3"}), "");
}

TEST_F(Warnings, TellAboutHowMuchTooSlowTheRunIs) {
    scratch_.write("corner.toml", R"toml(
        grid = {cells = [64, 64], size = [64, 64]}
        model.epsilon = 1
        initial.phi = "tanh((6 - sqrt(x^2 + y^2)) / sqrt(2))"
        time = {end = 2000, step = 0.01, tolerance = 1e-4})toml");
    EXPECT_EQ(of("corner"), "");
    const double right = end_of_the_drop();

    for (const auto& [step, unit] :
         {std::pair("time.step=10", "% too slowly"), {"time.step=40", " times too slowly"}}) {
        const std::string warning = of("corner", {"time.tolerance=0", "time.order=1", step});
        ASSERT_THAT(warning, HasSubstr(unit));
        const double figure = std::stod(warning.substr(warning.find("about ") + 6));
        const double told = unit[0] == '%' ? figure / 100 : figure - 1, found = end_of_the_drop() / right - 1;
        EXPECT_NEAR(told / found, 1, 0.5) << warning;
    }
}

TEST_F(Warnings, ALaggingPressureIsNamedAndTheAdviceEndsThat) {
    EXPECT_THAT(of("bubble", {"solver.pressure=lagged"}),
                AllOf(HasSubstr("the pressure lags"), HasSubstr(R"(set solver.pressure = "exact")")));
    EXPECT_EQ(of("bubble", {"solver.pressure=exact"}), "");
}

TEST_F(Warnings, AFaintPerturbationThatGrowsTooSlowlyIsNamed) {
    scratch_.write("faint.toml", to_toml(shipped("checks/faint-noise", {"initial.noise=1e-8", "time.end=1000"})));
    EXPECT_THAT(of("faint", {"time.tolerance=0", "time.order=1", "time.step=5"}), HasSubstr("too slowly"));
    EXPECT_GT(column("a/series.csv", "phi_min").back(), 0.499);
    EXPECT_EQ(of("faint"), "");
}

TEST_F(Warnings, NoneComesFromANoisyOrSharpStart) {
    for (const std::string steps : {"time.tolerance=1e-3", "time.order=2", "time.order=1"}) {
        for (const std::string start : {"initial.noise=0.3", "initial.phi=(x - 0.2)^2 + (y - 0.3)^2 < 0.02 ? 1 : -1"}) {
            EXPECT_EQ(of("drop", {steps, start, "time.step=2e-5", "time.end=0.01"}), "") << steps << ", " << start;
        }
    }
}

TEST_F(Warnings, NoneComesFromAFluidAtRest) {
    for (const std::string steps : {"time.order=1", "time.order=2", "time.tolerance=1e-3"}) {
        for (const std::string start : {"initial.phi=1", "initial.phi=tanh((0.3 - y) / (sqrt(2) * epsilon))"}) {
            for (const std::string weight : {"model.buoyancy=0", "model.buoyancy=0.1"}) {
                EXPECT_EQ(of("drop", {steps, start, weight, "initial.noise=0", "model.viscosity=[0.5, 0.01]",
                                      "solver.pressure=lagged", "time.step=0.01", "time.end=5", "output.every=5"}),
                          "")
                    << steps << ", " << start << ", " << weight;
            }
        }
    }
}

TEST_F(Warnings, NoneComesFromTheRoundOffOfAPureFluid) {
    scratch_.write("pure.toml", to_toml(shipped("quench", {"grid.cells=[64, 64]", "grid.size=[1.6, 1.6]",
                                                           "initial.phi=1", "initial.noise=0", "output.times=[0.1]"})));
    for (const std::string steps : {"time.order=1", "time.order=2"}) {
        EXPECT_EQ(of("pure", {"time.tolerance=0", steps, "time.step=0.05"}), "") << steps;
        EXPECT_THAT(column("a/series.csv", "solves"), ::testing::Each(::testing::Le(1))) << steps;
    }
    EXPECT_EQ(of("pure", {"time.end=0.3"}), "");
}

TEST_F(Warnings, NoneComesFromAnInterfaceThatOscillatesAsItSettles) {
    scratch_.write("layers.toml", to_toml(shipped("checks/ripple", {"model.buoyancy=-1", "time.end=30"})));
    EXPECT_EQ(of("layers", {"output.every=30"}), "");
}

TEST_F(Warnings, NoneBlamesTheStepsForTheValuesOfTheStart) {
    EXPECT_THAT(of("drop", {"initial.phi=1.5"}), Not(HasSubstr("at step")));
}

TEST_F(Warnings, AnOvershootAtANarrowDrainBlamesTheDrainAndTheAdviceEndsThat) {
    scratch_.write("flood.toml", R"toml(
        grid = {cells = [32, 32], size = [1, 1]}
        model = {epsilon = 0.04, peclet = 250, gamma = 0.001}
        flow = {injection = "(x < 1/32 && y < 1/32) * 32^2", drain = "x > 31/32 && y > 31/32"}
        initial.phi = "tanh((sqrt(x^2 + y^2) - 0.15) / (sqrt(2) * epsilon))"
        time = {end = 1, step = 1e-4, tolerance = 1e-3})toml");
    EXPECT_THAT(of("flood"), AllOf(HasSubstr("|phi| is above 1.3"), HasSubstr("a wider flow.drain"),
                                   Not(HasSubstr("time.tolerance"))));
    EXPECT_EQ(of("flood", {"flow.drain=x > 0.75 && y > 0.75"}), "");
}

TEST_F(Warnings, TheSeriesAndTheReportSayWhatSetTheSteps) {
    of("quench", {"time.step=0.3", "time.end=1"});
    EXPECT_THAT(column("a/series.csv", "step_limit"), ElementsAre(0, 0, 0, 0, 1));
    EXPECT_THAT(text("a/report.html"), Not(HasSubstr("What set the step")));

    of("quench", {"time.tolerance=1e-3", "time.order=2", "time.step=1e-9", "time.end=0.1"});
    const std::vector<double> limits = column("a/series.csv", "step_limit");
    EXPECT_THAT(std::vector(limits.begin(), limits.begin() + 3), ElementsAre(0, 0, 2));
    const auto by_predictor = std::ranges::count(limits, 3.0);
    EXPECT_GT(by_predictor, 0);
    EXPECT_THAT(text("a/report.html"), ::testing::ContainsRegex(fmt::format(
                                           ">predictor error</td><td[^>]*>3</td><td[^>]*>{}<", by_predictor)));
}

TEST_F(Warnings, AResumedRunGivesANewKindUnderAnEarlierHeadline) {
    of("quench", {"time.end=0.05"});
    RunRecord record = read_record(scratch_ / "a");
    record.warnings = {"the steps are too long at step 11 (t = 0.1): waves on the front grow about 20% too slowly"};
    write_record(scratch_ / "a", record);
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=2")));
    EXPECT_THAT(read_record(scratch_ / "a").warnings,
                ElementsAre(record.warnings[0], AllOf(StartsWith("the steps are too long"), HasSubstr("evolve"))));
}

}  // namespace
}  // namespace chhs::test
