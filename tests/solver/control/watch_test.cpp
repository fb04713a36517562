// The warnings on made-up steps.
#include "solver/control/watch.hpp"

#include <gmock/gmock.h>

#include "support/cases.hpp"

namespace chhs::test {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::MatchesRegex;
using ::testing::StartsWith;

TEST(Watch, NamesEachKindOfTroubleOnce) {
    Watch watch(shipped("convergence"), {});
    EXPECT_THAT(watch.inspect({.step = 20, .phi_min = -1.29, .phi_max = 1.29}, {.courant = 0.99}), IsEmpty());

    const Diagnostics step{.step = 21, .phi_min = -1.31};
    const Health bad{.energy_rise = 1e-3, .courant = 1.01, .pressure_lag = 0.9, .retried = true};
    EXPECT_THAT(watch.inspect(step, bad),
                ElementsAre(StartsWith("the energy rose at step 21"), StartsWith("|phi| is above 1.3"),
                            StartsWith("the flow crosses"), StartsWith("the pressure lags"),
                            StartsWith("the multigrid stalled")));
    EXPECT_THAT(watch.inspect(step, bad), IsEmpty());
}

/// Of a run that has, in turn, each cause of "the steps are too long" and of "the pressure lags".
std::vector<std::string> warnings_of_every_cause(const std::vector<std::string>& earlier) {
    Watch watch(shipped("convergence"), {.surface_energy = 1}, earlier);
    std::vector<std::string> warnings;
    Diagnostics step{.step = 100, .dt = 1, .surface_energy = 1, .phi_min = -1, .phi_max = 1};
    const auto take_steps = [&](double numerical, double diffusive, Health health) {
        step.numerical_dissipation = numerical;
        step.diffusive_dissipation = diffusive;
        health.dissipation = 1;
        for (int count = 0; count < 100; ++count, ++step.step) {
            std::ranges::move(watch.inspect(step, health), back_inserter(warnings));
        }
    };
    take_steps(-0.9, 1, {});
    take_steps(-0.9, 0, {});
    take_steps(5, 0, {});
    take_steps(0, 0, {.front_drag = 0.2});
    take_steps(0, 0, {.courant = 0.5, .pressure_lag = 0.9});
    return warnings;
}

TEST(Watch, NoCauseHidesAnotherOfTheSameHeadline) {
    EXPECT_THAT(warnings_of_every_cause({}),
                ElementsAre(MatchesRegex("the steps are too long at .*: short waves ring, so that 90% of the .*"),
                            MatchesRegex("the pressure lags at .*: the fluids evolve about 90% too fast; .*"),
                            MatchesRegex("the steps are too long at .*: the fluids evolve about .* too slowly; .*"),
                            MatchesRegex("the steps are too long at .*: waves on the front grow about 20% too .*"),
                            MatchesRegex("the pressure lags at .*: its correction is 90% of the velocity; .*")));
}

TEST(Watch, AfterAResumeLeavesOutJustTheKindsGivenBefore) {
    const std::vector<std::string> all = warnings_of_every_cause({});
    ASSERT_EQ(all.size(), 5);
    for (const std::string& given : all) {
        std::vector<std::string> others = all;
        std::erase(others, given);
        EXPECT_EQ(warnings_of_every_cause({given}), others) << given;
    }
}

TEST(WarningKind, IsReadBackFromItsText) {
    for (int number = 0; number <= static_cast<int>(WarningKind::multigrid_stall); ++number) {
        const auto kind = static_cast<WarningKind>(number);
        EXPECT_EQ(warning_kind(warning_text(kind, {}, "some detail")), kind) << number;
    }
    EXPECT_EQ(warning_kind("[amr] has no effect without amr.levels"), std::nullopt);
}

TEST(WarningKind, IsReadFromTheTextsOfEarlierReleases) {
    EXPECT_EQ(warning_kind("the pressure lags at step 14 (t = 0.028): its correction is 71% of the velocity; lower "
                           "time.step"),
              WarningKind::pressure_correction);
    EXPECT_EQ(warning_kind("the steps are too long at step 8 (t = 0.4): diffusion works about 3.1 times too slowly; "
                           "set time.tolerance = 0.00025"),
              WarningKind::drag);
    EXPECT_EQ(warning_kind("the energy rose at step 3 (t = 0.3): by 0.01, which the scheme forbids; lower "
                           "solver.tolerance"),
              WarningKind::energy_rise);
}

}  // namespace
}  // namespace chhs::test
