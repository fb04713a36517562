// What real runs and studies say of growth exponents.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>

#include "run/program.hpp"

namespace chhs::test {
namespace {

using ::testing::AllOf;
using ::testing::Each;
using ::testing::HasSubstr;
using ::testing::IsNan;
using ::testing::Not;

class Quench : public Program {
protected:
    /// inputs/coarsening.toml with one seed, on fewer of its cells.
    Outcome study(int cells, double phi, double end, const std::string& more = "") const {
        return chhs(fmt::format("run '" CHHS_SOURCE_DIR "/inputs/coarsening.toml' --out s --force "
                                "--set 'grid.cells=[{0}, {0}]' --set 'grid.size=[{1}, {1}]' --set initial.phi={2} "
                                "--set time.end={3} --set 'sweep.initial.seed=[1]' {4}",
                                cells, 0.03 * cells, phi, end, more));
    }

    [[nodiscard]] double fitted(const std::string& name) const { return column("s/study.csv", name).back(); }

    static auto silent_on_exponents() {
        return AllOf(Not(HasSubstr("rowth exponent")), Not(HasSubstr("The exponent")), Not(HasSubstr("fit window")),
                     Not(HasSubstr("the fits")));
    }
};

TEST_F(Quench, OutsideTheSpinodalHasNoExponentAndSaysWhy) {
    for (const char* more : {"", "--set initial.noise=0.4", "--set 'output.fit_window=[0.01, 0.1]'"}) {
        const Outcome outcome = study(128, -0.7, 0.1, more);
        ASSERT_TRUE(succeeded(outcome));
        EXPECT_THAT(outcome.err, HasSubstr("the mixture is outside the spinodal"));
        for (const std::string& said : {outcome.out, text("s/report.html"), text("s/runs/seed=1/report.html")})
            EXPECT_THAT(said, HasSubstr("the mixture has not separated: its mean phi of -0.")) << more;
        for (const char* name : {"length_moment_exponent", "length_energy_exponent", "first_size"})
            EXPECT_THAT(column("s/study.csv", name), Each(IsNan()));
    }
    EXPECT_THAT(chhs("check '" CHHS_SOURCE_DIR "/inputs/coarsening.toml' --backend cpu --set initial.phi=0.6").err,
                HasSubstr("outside the spinodal"));
}

TEST_F(Quench, OfEqualPartsGivesAThird) {
    ASSERT_TRUE(succeeded(study(192, 0, 3.2)));
    EXPECT_NEAR(fitted("first_size"), 0.27, 0.015);
    EXPECT_NEAR(fitted("length_energy_exponent"), 1.0 / 3, 0.07);
}

TEST_F(Quench, NearTheSpinodalStartsFromDomainsTwiceAsLarge) {
    const Outcome outcome = study(256, -0.5, 3.2);
    EXPECT_THAT(outcome.out, HasSubstr("no growth exponent: the domains have not yet tripled"));
    EXPECT_NEAR(fitted("first_size"), 0.51, 0.06);
}

// The low slope is what our own runs show at this composition, not a theoretical value.
TEST_F(Quench, IntoDropsIsDoubtedWhileItsSlopeIsLow) {
    EXPECT_THAT(study(256, -0.2, 10).out, HasSubstr("distrust this window"));
    EXPECT_EQ(fitted("fit_doubtful"), 1);
    EXPECT_THAT(text("s/runs/seed=1/report.html"), HasSubstr(", doubtful"));
}

TEST_F(Quench, ThatIsUniformAsksForNoise) {
    EXPECT_THAT(study(128, 0, 0.01, "--set initial.noise=0").out, HasSubstr("give it some initial.noise"));
}

TEST_F(Quench, OtherRunsAndStudiesHaveNoWordOfExponents) {
    for (const std::string kind : {"", " --set initial.phi=-1", " --set initial.phi=1 --set initial.noise=0",
                                   " --set initial.phi=0 --set flow.inflow=0.1",
                                   " --set 'initial.phi=-0.7 + 1.7 * exp(-((x - 0.2)^2 + (y - 0.3)^2) / 0.01)'"}) {
        SCOPED_TRACE(kind);
        const std::string run = "run drop.toml --force --set time.end=0.005" + kind;
        for (const std::string& command : {run + " --out r", run + " --out s --set sweep.initial.seed=1..2",
                                           std::string("report r"), std::string("report s")}) {
            const Outcome outcome = chhs(command);
            ASSERT_TRUE(succeeded(outcome));
            EXPECT_THAT(outcome.out, AllOf(silent_on_exponents(), Not(HasSubstr("\n\n"))));
            EXPECT_THAT(outcome.err, Not(HasSubstr("spinodal")));
        }
        for (const char* page : {"r/report.html", "s/report.html"}) EXPECT_THAT(text(page), silent_on_exponents());
        EXPECT_THAT(column("s/study.csv", "length_energy_exponent"), Each(IsNan()));
    }
}

}  // namespace
}  // namespace chhs::test
