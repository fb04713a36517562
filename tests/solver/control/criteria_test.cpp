// Each criterion on a made-up step, against its formula in docs/model.md.
#include "solver/control/criteria.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>
#include <stdexcept>

#include "solver/control/trial.hpp"

namespace chhs::test {
namespace {

double error_of(StepLimit limit, const Case& setup, const Trial& trial) {
    for (const Criterion& criterion : step_criteria()) {
        if (criterion.limit == limit) return criterion.error(Problem(setup), trial);
    }
    throw std::logic_error("the table has no " + describe(limit));
}

TEST(Criteria, EachHasALimitOfItsOwnWithAName) {
    for (const Criterion& criterion : step_criteria()) {
        EXPECT_EQ(std::ranges::count(step_criteria(), criterion.limit, &Criterion::limit), 1);
        EXPECT_EQ(step_limit_of(static_cast<int>(criterion.limit)), criterion.limit);
    }
}

TEST(Criteria, PredictorIsTheRmsErrorOverTheTolerance) {
    Case setup = unit_square();
    setup.grid.size = {2, 2};
    Trial trial = flawless_trial(0.01);
    trial.step.estimate.error_squared = 4 * 3e-3 * 3e-3;
    EXPECT_NEAR(error_of(StepLimit::predictor, setup, trial), 3, 1e-12);
}

TEST(Criteria, CourantAllowsACellAndHalfOfOneInADrivenFlow) {
    Case setup = unit_square();
    Trial trial = flawless_trial(0.01);
    trial.step.flow.courant_rate = 100;
    EXPECT_DOUBLE_EQ(error_of(StepLimit::courant, setup, trial), 1);
    setup.flow.inflow = 1;
    EXPECT_DOUBLE_EQ(error_of(StepLimit::courant, setup, trial), 4);
}

TEST(Criteria, DragIsTheWorkOfTheErrorOverTheDissipationWhateverItsSign) {
    const Case setup = unit_square();
    Trial trial = flawless_trial(0.01);
    for (const double work : {3e-4, -3e-4}) {
        trial.step.estimate.error_times_change = work;
        EXPECT_NEAR(error_of(StepLimit::drag, setup, trial), 0.03 / 0.015, 1e-9);
    }
}

// With K / M = 100, the whole capillary force would dissipate 100.
TEST(Criteria, DragIsStricterWhereThePressureBalancesMostOfTheCapillaryForce) {
    Case setup = unit_square();
    setup.model.gamma = 0.1;
    Trial trial = flawless_trial(0.01);
    trial.step.estimate.error_times_change = 1.5e-4;
    for (const auto& [viscous, error] : {std::pair(2.0, 1.0), {0.25, 2.0}, {0.0, 10.0}}) {
        trial.step.splitting = {.by_diffusion = 1e-6, .by_flow = 1e-8, .viscous_dissipation = viscous};
        EXPECT_NEAR(error_of(StepLimit::drag, setup, trial), error, 1e-9) << viscous;
    }
}

// As a well starts in a pure fluid, the change and its error go as dt, and the dissipation as dt^2.
TEST(Criteria, DragVanishesWithTheStepThoughTheDissipationDoesToo) {
    const auto drag = [setup = unit_square()](double dt) {
        Trial trial{.time = 0, .dt = dt, .dissipation = dt * dt, .step = {}};
        trial.step.estimate = {.error_squared = dt * dt, .change_squared = dt * dt, .error_times_change = dt * dt};
        return error_of(StepLimit::drag, setup, trial);
    };
    EXPECT_LT(drag(1e-6), 1);
    EXPECT_NEAR(drag(1e-7) / drag(1e-6), 0.1, 1e-6);
}

TEST(Criteria, SplittingIsStricterWhereTheFlowDissipatesLittle) {
    Case setup = unit_square();
    setup.model.gamma = 0.1;
    Trial trial = flawless_trial(0.01);
    EXPECT_EQ(error_of(StepLimit::splitting, setup, trial), 0);
    trial.step.splitting = {.by_diffusion = 1e-4, .by_flow = 1e-6};
    EXPECT_NEAR(error_of(StepLimit::splitting, setup, trial), 1, 1e-9);
    trial.step.flow.diffusive_dissipation = 0;
    EXPECT_NEAR(error_of(StepLimit::splitting, setup, trial), 1.0 / 12, 1e-9);
}

// The front has U^2 A = 1, and a wave k = 2 pi meets the resistance 2 / k. The stream dissipates ten times that.
TEST(Criteria, SplittingCountsOnlyTheDissipationNearADrivenFront) {
    Case setup = unit_square();
    setup.model.gamma = 0.1;
    Trial trial = flawless_trial(0.01);
    trial.dissipation = 10 / std::numbers::pi;
    trial.step.flow.diffusive_dissipation = 0;
    trial.step.estimate.change_squared = 1e-4 * (2 * std::numbers::sqrt2 / 3) / 0.1;
    trial.step.splitting = {.by_diffusion = 1e-4, .by_flow = 1e-6};
    const double undriven = error_of(StepLimit::splitting, setup, trial);
    setup.flow.inflow = 1;
    EXPECT_NEAR(error_of(StepLimit::splitting, setup, trial) / undriven, std::sqrt(10), 1e-9);
    trial.step.estimate.change_squared = 1e-20;
    EXPECT_NEAR(error_of(StepLimit::splitting, setup, trial) / undriven, std::sqrt(50), 1e-9);
}

TEST(Criteria, SplittingVanishesWithTheStepThoughTheFluxStays) {
    Case setup = unit_square();
    setup.model.gamma = 0.1;
    Trial trial = flawless_trial(1e-6);
    trial.step.splitting = {.by_diffusion = 1, .by_flow = 0.01};
    EXPECT_LT(error_of(StepLimit::splitting, setup, trial), 0.01);
}

Trial in_a_mixture(double dt, double volume) {
    Trial trial = flawless_trial(dt);
    trial.step.estimate.deepest_quench = 1;
    trial.step.estimate.unstable_volume = volume;
    return trial;
}

// At phi = 0 the fastest wave has k^2 = 1 / (2 epsilon^2) = 50, and grows at the rate 25.
TEST(Criteria, SpinodalGrowthFollowsTheFastestWaveIfThereIsRoomForIt) {
    const Case setup = unit_square();
    EXPECT_NEAR(error_of(StepLimit::spinodal_growth, setup, in_a_mixture(0.01, 1)),
                1e-4 * 25 * (50 + 25.0 / 3) / 7.5e-3, 1e-9);
    EXPECT_EQ(error_of(StepLimit::spinodal_growth, setup, in_a_mixture(0.01, 0.05)), 0);
    EXPECT_EQ(error_of(StepLimit::spinodal_growth, setup, flawless_trial(0.01)), 0);
}

// At phi^2 = 1/6 the depth is 1/2, and K = (gamma / epsilon) phi^2 = 1.
TEST(Criteria, SpinodalStabilityDoesNotDependOnTheTolerance) {
    Case setup = unit_square();
    Trial trial = in_a_mixture(1.8 * 0.01 / 0.55, 1);
    trial.step.estimate.deepest_quench = 0.5;
    EXPECT_EQ(error_of(StepLimit::spinodal_stability, setup, trial), 0);
    setup.model.gamma = 0.6;
    for (const double tolerance : {1e-5, 0.1}) {
        setup.time.tolerance = tolerance;
        EXPECT_NEAR(error_of(StepLimit::spinodal_stability, setup, trial), 1, 1e-9);
    }
}

// A tanh with the heavy fluid on top has the overhang lambda / (sqrt(2) epsilon), and the speed lambda / (12 eta).
TEST(Criteria, RayleighTaylorActsOnlyIfTheLongestWaveGrows) {
    Case setup = unit_square();
    setup.model.peclet = 100;
    Trial trial = flawless_trial(0.01);
    trial.step.estimate.unstable_stratification = 2 / (std::numbers::sqrt2 * 0.1);
    EXPECT_NEAR(error_of(StepLimit::rayleigh_taylor, setup, trial), 0.1 * 0.1 / 0.015, 1e-9);
    setup.model.gamma = 1;
    EXPECT_EQ(error_of(StepLimit::rayleigh_taylor, setup, trial), 0);
}

TEST(Criteria, FrontActsOnlyOnADrivenFrontThatMoves) {
    Case setup = unit_square();
    Trial trial = flawless_trial(0.01);
    trial.step.estimate.change_squared = 0.01;
    trial.step.estimate.error_squared = 2e-5;
    EXPECT_EQ(error_of(StepLimit::front, setup, trial), 0);

    setup.flow.inflow = 1;
    EXPECT_NEAR(error_of(StepLimit::front, setup, trial), 1, 1e-9);
    trial.step.estimate.change_squared = trial.step.estimate.error_squared = 1e-6;
    EXPECT_LT(error_of(StepLimit::front, setup, trial), 0.01);
    trial.step.estimate.extrapolates = false;
    EXPECT_EQ(error_of(StepLimit::front, setup, trial), 0);
}

TEST(Criteria, RelativeOnesIgnoreRoundOff) {
    Case setup = unit_square();
    setup.model.gamma = 0.1;
    setup.flow.inflow = 1;
    Trial trial{.time = 1, .dt = 1, .dissipation = 1e-32, .step = {}};
    trial.step.estimate = {
        .extrapolates = true, .error_squared = 1e-32, .change_squared = 1e-32, .error_times_change = 1e-32};
    trial.step.splitting = {.by_diffusion = 1e-32, .by_flow = 1e-32};
    for (const double error : {error_of(StepLimit::drag, setup, trial), error_of(StepLimit::splitting, setup, trial),
                               error_of(StepLimit::front, setup, trial)})
        EXPECT_EQ(error, 0);
}

}  // namespace
}  // namespace chhs::test
