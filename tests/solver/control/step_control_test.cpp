// How the criteria are combined into the next step, and when a run gives up.
#include "solver/control/step_control.hpp"

#include <gmock/gmock.h>

#include "solver/control/stall_detector.hpp"
#include "solver/control/trial.hpp"

namespace chhs::test {
namespace {

using ::testing::HasSubstr;

void expect_next(const Judgement& judgement, double dt, StepLimit limit) {
    EXPECT_NEAR(judgement.next.dt, dt, 1e-6 * dt);
    EXPECT_EQ(name_of(judgement.next.limit), name_of(limit));
}

TEST(StepControl, TakesTheShortestProposalAndNamesItsCriterion) {
    const StepControl control(unit_square());
    Trial trial = flawless_trial(0.01);
    expect_next(control.judge(trial, 0.01), 0.02, StepLimit::growth);
    trial.step.flow.courant_rate = 60;
    expect_next(control.judge(trial, 0.01), 0.015, StepLimit::courant);
    trial.step.estimate.error_squared = 0.81e-3 * 0.81e-3;
    expect_next(control.judge(trial, 0.01), 0.01, StepLimit::predictor);
    trial.step.estimate.error_times_change = 2.25 * 0.015 * 0.01;
    expect_next(control.judge(trial, 0.01), 0.006, StepLimit::drag);
    EXPECT_TRUE(control.judge(trial, 0.01).keep);
}

TEST(StepControl, RejectsAnAbsoluteErrorAtOnceAndThatOfARateAtThreeTimes) {
    const StepControl control(unit_square());
    Trial trial = flawless_trial(0.01);
    trial.step.flow.courant_rate = 101;
    EXPECT_FALSE(control.judge(trial, 0.01).keep);
    trial.step.flow.courant_rate = 1e9;
    expect_next(control.judge(trial, 0.01), 0.002, StepLimit::courant);

    trial = flawless_trial(0.01);
    trial.step.estimate.error_times_change = 3.1 * 0.015 * 0.01;
    EXPECT_FALSE(control.judge(trial, 0.01).keep);
}

TEST(StepControl, FollowsTheSplittingErrorAtThePaceOfTheRinging) {
    Case setup = unit_square();
    setup.model.gamma = 0.1;
    const StepControl control(setup);
    const auto judge = [&](double error, bool has_history) {
        Trial trial = flawless_trial(0.01);
        trial.step.estimate.extrapolates = has_history;
        trial.step.splitting = {.by_diffusion = 1e-4 * error * error, .by_flow = 1e-8 * error * error};  // K / M = 1e4
        return control.judge(trial, 0.01);
    };
    EXPECT_TRUE(judge(10, true).keep);
    EXPECT_NEAR(judge(10, true).next.dt / 0.01, 0.976, 0.001);
    EXPECT_NEAR(judge(0.2, true).next.dt / 0.01, 1.01, 0.001);
    EXPECT_FALSE(judge(9, false).keep);
    expect_next(judge(9, false), 0.003, StepLimit::splitting);
}

TEST(StepControl, LetsTheStepsOfASteadyStateGrowWithTheTime) {
    const StepControl control(unit_square());
    Trial trial = flawless_trial(1);
    trial.time = 250;
    trial.dissipation = 1e-15;
    trial.step.estimate = {.extrapolates = true, .change_squared = 1e-14, .error_times_change = 1e-15};
    EXPECT_TRUE(control.is_steady(trial));
    EXPECT_TRUE(control.judge(trial, 1).keep);
    expect_next(control.judge(trial, 1), 0.9 * std::sqrt(3e-5) * 250, StepLimit::steady);

    trial.step.state.surface_energy = 1e-12;  // the same motion is now all that there is
    EXPECT_FALSE(control.is_steady(trial));
    EXPECT_FALSE(control.judge(trial, 1).keep);
}

TEST(StepControl, ShortensTheStepsAfterAFallbackOrAFailure) {
    const StepControl control(unit_square());
    const Judgement fallback = control.judge_fallback(flawless_trial(0.01), {0.02, StepLimit::growth});
    EXPECT_TRUE(fallback.keep);
    expect_next(fallback, 0.009, StepLimit::guard);
    EXPECT_FALSE(StepControl::judge_failure(0.01).keep);
    expect_next(StepControl::judge_failure(0.01), 0.002, StepLimit::failed_solve);
}

TEST(StepControl, ReachesAnOutputTimeInEqualSteps) {
    const auto fitted = [](double left) { return Judgement{true, fit_to_output({1, StepLimit::drag}, left)}; };
    expect_next(fitted(100.5), 1, StepLimit::drag);
    expect_next(fitted(9.5), 0.95, StepLimit::drag);
    expect_next(fitted(1.2), 0.6, StepLimit::output_time);
    EXPECT_EQ(fitted(1 + 1e-12).next.dt, 1 + 1e-12);
    EXPECT_EQ(fitted(1e-300).next.dt, 1e-300);
}

/// Why a run stops after 3,000 steps, each of which is `growth` times as long as the last.
std::string verdict(double growth, double change, double change_growth, double time_left) {
    StallDetector detector;
    for (int step = 0; step < 3000; ++step) {
        detector.add({1e-14 * std::pow(growth, step), StepLimit::drag}, change * std::pow(change_growth, step),
                     time_left);
    }
    return detector.failure().value_or("");
}

TEST(StallDetector, StopsOnlyARunThatNeitherMovesNorSpeedsUpNorEnds) {
    EXPECT_THAT(verdict(1, 1e-13, 1, 0.1), AllOf(HasSubstr("no headway"), HasSubstr("step_limit 5 (drag)")));
    EXPECT_EQ(verdict(1.001, 1e-13, 1, 0.1), "");
    EXPECT_EQ(verdict(1, 1e-13, 1.002, 0.1), "");
    EXPECT_EQ(verdict(1, 1e-6, 1, 0.1), "");
    EXPECT_EQ(verdict(1, 1e-13, 1, 1e-8), "");
}

TEST(StallDetector, EndsAnEndlessStreamWithTheStateKept) {
    Case setup = unit_square();
    setup.initial.phi = "-1";
    setup.flow.inflow = 1;
    setup.time.end = 1e12;
    Simulation simulation(setup, {BackendKind::cpu, 1});
    const auto run = [&] {
        while (simulation.diagnostics().step < 5000) simulation.step();
    };
    EXPECT_THAT(run, ::testing::ThrowsMessage<NumericalError>(HasSubstr("step_limit 4 (Courant number)")));
    EXPECT_NEAR(simulation.diagnostics().mass, -1, 1e-12);
}

}  // namespace
}  // namespace chhs::test
