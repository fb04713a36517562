// Orders of convergence, known values, and the control of the step. They take many steps, so they use the CPU.
#include "support/cases.hpp"
#include "support/naive_grid.hpp"

#include <gtest/gtest.h>

namespace chhs::test {
namespace {

constexpr Execution cpu{.backend = BackendKind::cpu, .threads = 1};

Simulation convergence_case(int cells, double step, int order, PressureMethod pressure = PressureMethod::automatic) {
    Case setup = shipped("convergence", {"solver.tolerance=1e-10"});
    setup.solver.pressure = pressure;
    setup.grid.cells = {cells, cells};
    setup.time.step = step;
    setup.time.order = order;
    return run_to_end(setup, cpu);
}

/// The orders in time that phi and the pressure show.
std::array<double, 2> orders_in_time(int order, PressureMethod pressure) {
    const auto with = [&](int steps) { return convergence_case(32, 0.2 / steps, order, pressure); };
    const Simulation coarse = with(256), middle = with(512), fine = with(1024);
    const auto of = [&](Field field) {
        return std::log2(rms_difference(coarse.field(field), middle.field(field)) /
                         rms_difference(middle.field(field), fine.field(field)));
    };
    return {of(Field::phi), of(Field::pressure)};
}

TEST(Accuracy, ThePapersSchemeIsOfFirstOrderInTime) {
    for (const double order : orders_in_time(1, PressureMethod::lagged)) EXPECT_NEAR(order, 1, 0.05);
}

TEST(Accuracy, Bdf2IsOfSecondOrderInTimeWithEitherPressure) {
    for (const double order : orders_in_time(2, PressureMethod::lagged)) EXPECT_GE(order, 1.9);
    for (const double order : orders_in_time(2, PressureMethod::exact)) EXPECT_GE(order, 1.9);
}

TEST(Accuracy, TheAutomaticPressureIsExactOnlyAtSecondOrderWithUnlikeViscosities) {
    const auto is_exact = [](const std::vector<std::string>& overrides) {
        Case setup = shipped("convergence", overrides);
        setup.time.end = 3 * setup.time.step;
        const Values automatic = run_to_end(setup, cpu).field(Field::phi);
        setup.solver.pressure = PressureMethod::exact;
        return automatic == run_to_end(setup, cpu).field(Field::phi);
    };
    EXPECT_FALSE(is_exact({}));
    EXPECT_TRUE(is_exact({"time.order=2", "initial.pressure=balanced"}));
    EXPECT_TRUE(is_exact({"time.tolerance=1e-3", "initial.pressure=balanced", "model.viscosity=[0.5, 0.1]"}));
    EXPECT_FALSE(is_exact({"time.order=2", "initial.pressure=balanced", "model.viscosity=0.1"}));
}

TEST(Accuracy, IsOfSecondOrderInSpace) {
    const auto halving_changes = [](int cells) {
        const Values fine = convergence_case(2 * cells, 0.01, 1).field(Field::phi);
        Values averaged(fine.size() / 4);
        for (int cell = 0; cell < 4 * cells * cells; ++cell) {
            averaged[cell / (4 * cells) * cells + cell % (2 * cells) / 2] += fine[cell] / 4;
        }
        return rms_difference(convergence_case(cells, 0.01, 1).field(Field::phi), averaged);
    };
    EXPECT_NEAR(std::log2(halving_changes(32) / halving_changes(64)), 2, 0.1);
}

// The values are those of an independent finite-difference implementation of the same scheme.
TEST(Accuracy, TheConvergenceCaseEndsWithTheKnownEnergy) {
    EXPECT_NEAR(convergence_case(32, 0.2 / 32, 1).diagnostics().energy, 0.0201497386, 1e-9);
    EXPECT_NEAR(convergence_case(64, 0.2 / 64, 1).diagnostics().energy, 0.0202070535, 1e-9);
}

TEST(Accuracy, TheGuardKeepsTheEnergiesFromRisingAtLongSecondOrderSteps) {
    Case setup = shipped("spinodal", {"time.order=2", "time.step=0.2", "time.end=10"});
    setup.grid = square_cells({64, 64}, 0.025);
    Simulation simulation(setup, cpu);
    std::array<int, 3> steps_of_order{};
    while (!simulation.finished()) {
        const Diagnostics before = simulation.diagnostics();
        const Diagnostics& after = simulation.step();
        ++steps_of_order[after.order];
        EXPECT_TRUE(after.order == 1 || after.surface_energy <= before.surface_energy * (1 + 1e-12));
        EXPECT_LE(after.modified_energy, before.modified_energy * (1 + 1e-12));
    }
    EXPECT_GT(steps_of_order[1], 1);
    EXPECT_GT(steps_of_order[2], 1);
}

// The "exact" curve is our own run with short second-order steps on the same grid.
TEST(Accuracy, AdaptiveStepsApproachTheExactCurveAsTheToleranceFalls) {
    const auto phi_with = [](double tolerance) {
        Case setup = shipped("convergence");
        setup.time.order = 2;
        setup.time.tolerance = tolerance;
        return run_to_end(setup, cpu).field(Field::phi);
    };
    const Values exact = convergence_case(32, 1e-4, 2).field(Field::phi);
    const double loose = rms_difference(phi_with(1e-3), exact), tight = rms_difference(phi_with(1e-5), exact);
    EXPECT_LT(loose, 1e-2);
    EXPECT_LT(tight, loose / 30);
}

// Without the lag's limit on the step, the difference is above 1%.
TEST(Accuracy, ALaggingPressureDoesNotBiasAdaptiveStepsAtAViscosityRatioOf100) {
    const auto energy_with = [](double tolerance) {
        Case setup = shipped("spinodal", {"model.viscosity=[0.083, 0.00083]", "time.end=0.1", "time.order=2"});
        setup.solver.pressure = PressureMethod::lagged;
        setup.grid = square_cells({64, 64}, 0.025);
        setup.time.tolerance = tolerance;
        return run_to_end(setup, cpu).diagnostics().surface_energy;
    };
    EXPECT_NEAR(energy_with(5e-4) / energy_with(2e-5), 1, 0.002);
}

}  // namespace
}  // namespace chhs::test
