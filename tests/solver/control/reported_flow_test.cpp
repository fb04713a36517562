// What an adaptive run reports of its flow is as right as its phi. The references are our own converged runs.
#include <gtest/gtest.h>

#include <iostream>

#include "support/backends.hpp"
#include "support/flow_cases.hpp"

namespace chhs::test {
namespace {

Case round_drop(const std::vector<std::string>& overrides) {
    return make_case({"grid.cells=[48, 48]", "grid.size=[0.48, 0.48]", "model.epsilon=0.012", "model.peclet=100",
                      "model.gamma=0.1", "initial.phi=" + across("0.1 - sqrt((x - 0.24)^2 + (y - 0.24)^2)"),
                      "time.end=0.01", "time.step=1e-4", "time.tolerance=1e-3"},
                     overrides);
}

// All that flows is the small current that the grid leaves around a circle.
TEST(ReportedFlow, OfADropAtRestIsItsOwnAndNotTheRinging) {
    const Diagnostics slow = run_to_end(round_drop({}), one_thread).diagnostics();
    EXPECT_NEAR(slow.rms_velocity / 0.00239, 1, 0.02);
    EXPECT_NEAR(slow.viscous_dissipation / 1.32e-6, 1, 0.04);
    const Diagnostics quick = run_to_end(round_drop({"model.peclet=10"}), one_thread).diagnostics();
    EXPECT_NEAR(quick.rms_velocity / 0.00333, 1, 0.02);
    EXPECT_NEAR(quick.viscous_dissipation / 2.56e-6, 1, 0.04);
}

TEST(ReportedFlow, OfAGrowingDropNeedsNoStepsOfFirstOrder) {
    Simulation simulation(round_drop({"model.peclet=500", R"(model.viscosity=["1/1200", "1/12"])",
                                      "model.mobility=degenerate", "flow.growth=1", "time.end=0.02"}),
                          one_thread);
    simulation.step();
    while (!simulation.finished()) ASSERT_EQ(simulation.step().order, 2);
    EXPECT_NEAR(simulation.diagnostics().rms_velocity / 0.0493, 1, 0.02);
    EXPECT_NEAR(simulation.diagnostics().diffusive_dissipation / 1.303e-4, 1, 0.02);
}

// The fluids move as a plug, at the speed of the inflow.
TEST(ReportedFlow, ThroughAnInletThatFormsAFrontHasItsPressureDrop) {
    Simulation simulation(
        make_case({"grid.cells=[16, 64]", "grid.size=[0.25, 1]", "model.epsilon=0.02", "model.peclet=30",
                   "model.gamma=0.2", R"(model.viscosity=["1/1200", "1/12"])", "flow.inflow=0.5", "flow.injected_phi=1",
                   "initial.phi=" + across("0.15 - abs(y - 0.5)"), "time.end=0.05", "time.step=1e-5",
                   "time.tolerance=1e-3"}),
        one_thread);
    while (!simulation.has_reached(0.01)) simulation.step_towards(0.01);
    EXPECT_NEAR(simulation.diagnostics().pressure_drop, 0.973, 0.01);
    while (!simulation.finished()) simulation.step();
    EXPECT_NEAR(simulation.diagnostics().rms_velocity, 0.5, 0.01);
}

/// The largest relative difference in the velocity, the viscous and the total dissipation, and the pressure drop.
double difference(const Diagnostics& found, const Diagnostics& right, const Model& model) {
    const auto reported = [&](const Diagnostics& step) {
        return std::array{step.rms_velocity, step.viscous_dissipation, step.pressure_drop,
                          step.viscous_dissipation * model.epsilon / model.gamma + step.diffusive_dissipation};
    };
    double largest = 0;
    for (std::size_t i = 0; i < reported(right).size(); ++i) {
        if (reported(found)[i] != reported(right)[i])
            largest = std::max(largest, std::abs(reported(found)[i] / reported(right)[i] - 1));
    }
    return largest;
}

// A well drives a very thin fluid, so the pressure drop is a small difference of capillary pressures.
TEST(ReportedFlow, HasAPressureDropFarBelowTheCapillaryPressure) {
    Case setup = make_case({"grid.cells=[32, 32]", "grid.size=[1, 1]", "model.epsilon=0.04", "model.peclet=400",
                            "model.gamma=0.004", R"(model.viscosity=["1/12", "1/6000"])", "initial.phi=-1",
                            "flow.injection=exp(-((x - 0.5)^2 + (y - 0.5)^2) / 0.01)", "flow.injected_phi=1",
                            "time.end=0.04", "time.step=1e-3", "time.tolerance=1e-3"});
    const Diagnostics found = run_to_end(setup, one_thread).diagnostics();
    setup.time.tolerance = 1e-5;
    EXPECT_LT(difference(found, run_to_end(setup, one_thread).diagnostics(), setup.model), 0.1);
}

// Diffusion is quicker than the flow here, so the error is that of the convex split.
TEST(ReportedFlow, OfADropAtRestIsRightAtALowPecletNumberToo) {
    for (const auto& [cells, gamma, radius, end] : {std::tuple(24, 0.1, 0.25, 0.01), {32, 0.01, 0.2, 0.016}}) {
        Case setup;
        setup.grid = square_cells({cells, cells}, 1.0 / cells);
        setup.model = {.epsilon = 1.2 / cells, .gamma = gamma};
        setup.initial.phi = across(fmt::format("{} - sqrt((x - 0.5)^2 + (y - 0.5)^2)", radius));
        setup.time = {.end = end, .step = 1e-3, .order = 2, .tolerance = 1e-3};
        const Diagnostics found = run_to_end(setup, one_thread).diagnostics();
        setup.time.tolerance = 1e-5;
        EXPECT_LT(difference(found, run_to_end(setup, one_thread).diagnostics(), setup.model), 0.1) << cells;
    }
}

/// Compares the ends of runs at the usual tolerance with those at 1e-5.
void expect_right_or_warned(unsigned cases) {
    std::vector<double> differences;
    unsigned warned = 0;
    for (unsigned seed = 1; seed <= cases; ++seed) {
        Case setup = random_flow(seed);
        const Simulation usual = run_to_end(setup, one_thread);
        if (!usual.warnings().empty()) {
            ++warned;
            continue;
        }
        setup.time.tolerance = 1e-5;
        setup.solver.tolerance = std::min(setup.solver.tolerance, 1e-5);
        const Diagnostics right = run_to_end(setup, one_thread).diagnostics();
        differences.push_back(difference(usual.diagnostics(), right, setup.model));
        EXPECT_LT(differences.back(), 0.1) << "seed " << seed << '\n' << to_toml(setup);
    }
    ASSERT_LE(warned, cases / 10);
    std::ranges::sort(differences);
    std::cout << fmt::format("{} cases; {} warn; the median difference is {:.2f}%, and the largest {:.1f}%\n", cases,
                             warned, 100 * differences[differences.size() / 2], 100 * differences.back());
}

TEST(ReportedFlow, OfRandomCasesIsRightOrTheRunWarns) { expect_right_or_warned(12); }

// It takes a minute or two. docs/validation.md gives its command.
TEST(ReportedFlow, DISABLED_OfAHundredRandomCasesIsRightOrTheRunWarns) { expect_right_or_warned(100); }

}  // namespace
}  // namespace chhs::test
