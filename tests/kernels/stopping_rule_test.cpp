// When the solve for phi and mu ends, and when it begins another Newton iteration.
#include "kernels/stopping_rule.hpp"

#include <gtest/gtest.h>

namespace chhs::test {
namespace {

/// Cycles that shrink the update tenfold each, on a correction of this size, until the rule has a verdict.
Verdict solve_local_problem(StoppingRule& rule, double correction) {
    Tallies tallies;
    tallies[Slot::assemble].sum[Assemble<float>::change_squared] = 1;
    tallies[Slot::smooth].sum[PhaseTally::size_squared] = correction * correction;
    rule.start();
    for (double update = correction; rule.verdict() == Verdict::go_on; update /= 10) {
        tallies[Slot::smooth].sum[PhaseTally::update_squared] = update * update;
        rule.judge(tallies);
    }
    return rule.verdict();
}

StoppingRule rule_with(double round_off, double local_cubic_error) {
    return StoppingRule({.tolerance = 1e-9,
                         .fraction_of_change = 1,
                         .round_off = round_off,
                         .local_cubic_error = local_cubic_error,
                         .stall_cycles = 4,
                         .cells = 1});
}

TEST(StoppingRule, EndsAfterOneNewtonIterationIfTheCubicIsExact) {
    StoppingRule rule = rule_with(1e-16, 0);
    EXPECT_EQ(solve_local_problem(rule, 0.01), Verdict::converged);
    EXPECT_LE(rule.error(), 1e-9);
}

TEST(StoppingRule, IteratesAgainIfTheCorrectionRunsOutOfDigits) {
    StoppingRule rule = rule_with(1e-7, 0);
    EXPECT_EQ(solve_local_problem(rule, 0.01), Verdict::reassemble);
    EXPECT_EQ(solve_local_problem(rule, 1e-6), Verdict::converged);
}

TEST(StoppingRule, IteratesUntilTheErrorOfAnInexactCubicIsWithinTheTolerance) {
    StoppingRule rule = rule_with(1e-16, 1);
    EXPECT_EQ(solve_local_problem(rule, 0.01), Verdict::reassemble);
    EXPECT_LT(rule.cycles(), 5);  // it does not solve the local problem better than that is posed
    EXPECT_EQ(solve_local_problem(rule, 1e-4), Verdict::reassemble);
    EXPECT_EQ(solve_local_problem(rule, 1e-8), Verdict::converged);
}

}  // namespace
}  // namespace chhs::test
