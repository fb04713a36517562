// The whole step against the naive scheme, and what the solver promises about its own work.
#include "case/start_field.hpp"
#include "solver/scheme/naive_scheme.hpp"
#include "solver/solver.hpp"
#include "support/backends.hpp"
#include "support/cases.hpp"

namespace chhs::test {
namespace {

using Step = OnEachBackend;
CHHS_ON_EACH_BACKEND(Step);

void expect_same(const Simulation& simulation, const NaiveScheme& naive) {
    const auto expect_field = [&](Field field, const Values& expected) {
        const double size = largest_difference(expected, Values(expected.size()));
        EXPECT_LT(largest_difference(simulation.field(field), expected), 1e-7 * (1 + size)) << name_of(field);
    };
    expect_field(Field::phi, naive.phi);
    expect_field(Field::mu, naive.mu);
    expect_field(Field::pressure, naive.pressure);
    expect_field(Field::velocity, naive.velocity);
    for (const auto column : {&Diagnostics::mass, &Diagnostics::energy, &Diagnostics::modified_energy,
                              &Diagnostics::surface_energy, &Diagnostics::phi_min, &Diagnostics::phi_max,
                              &Diagnostics::viscous_dissipation, &Diagnostics::diffusive_dissipation,
                              &Diagnostics::outlet_phi, &Diagnostics::gained_volume, &Diagnostics::wall_energy}) {
        const double expected = naive.diagnostics.*column;
        EXPECT_NEAR(simulation.diagnostics().*column, expected, 1e-9 + 1e-7 * std::abs(expected));
    }
    EXPECT_NEAR(simulation.diagnostics().rms_velocity, naive.diagnostics.rms_velocity, 1e-6);
    EXPECT_NEAR(simulation.diagnostics().numerical_dissipation, naive.diagnostics.numerical_dissipation,
                1e-6 * (naive.diagnostics.diffusive_dissipation + std::abs(naive.diagnostics.numerical_dissipation)));
}

void follow_naive_scheme(const Case& setup, const Execution& execution, std::array<int, 3>& steps_of_order) {
    SCOPED_TRACE(to_toml(setup));
    Simulation simulation(setup, execution);
    NaiveScheme naive(setup, simulation.field(Field::phi));
    if (setup.time.order == 2 || setup.flow != Flow{} || setup.initial.pressure == InitialPressure::balanced)
        naive.balance_pressure();
    EXPECT_LT(largest_difference(simulation.field(Field::mu), naive.mu), 1e-12);
    EXPECT_LT(largest_difference(simulation.field(Field::pressure), naive.pressure), 1e-8);
    for (int step = 0; step < 4 && !simulation.finished(); ++step) {
        const Diagnostics& taken = simulation.step();
        naive.step(taken.dt, taken.order);
        ++steps_of_order[taken.order];
    }
    expect_same(simulation, naive);
}

TEST_P(Step, OfFirstOrderMatchesTheNaiveScheme) {
    Random random(1);
    std::array<int, 3> steps_of_order{};
    for (int trial = 0; trial < 12; ++trial) {
        Case setup = random.setup(random.grid(10, 5));
        if (trial % 4 == 1) setup.model.gamma = 0;
        if (trial % 4 == 2) setup.model.viscosity[1] = setup.model.viscosity[0];
        if (trial % 3 == 1) setup.solver.precision = Precision::full;
        if (trial % 3 == 2) setup.initial.pressure = InitialPressure::balanced;
        setup.time.end = 3.6 * setup.time.step;
        follow_naive_scheme(setup, execution(), steps_of_order);
    }
    EXPECT_EQ(steps_of_order[1], 48);
}

TEST_P(Step, OfSecondOrderMatchesTheNaiveSchemeAtFixedAndAdaptiveSteps) {
    Random random(2);
    std::array<int, 3> steps_of_order{};
    for (int trial = 0; trial < 8; ++trial) {
        Case setup = random.setup(random.grid(10, 5));
        setup.time = {.end = 3.6e-3, .step = 1e-3, .order = 2, .tolerance = trial % 2 == 0 ? 0 : 0.01};
        follow_naive_scheme(setup, execution(), steps_of_order);
    }
    EXPECT_GE(steps_of_order[2], 16);
}

TEST_P(Step, WithTheExactPressureMatchesTheNaiveScheme) {
    Random random(6);
    std::array<int, 3> steps_of_order{};
    for (int trial = 0; trial < 18; ++trial) {
        Case setup = random.exact_setup(random.grid(10, 5));
        if (trial % 4 == 1) setup.solver.precision = Precision::full;
        if (trial % 4 == 2) setup.model.viscosity[1] = setup.model.viscosity[0];
        if (trial % 6 == 3) setup.initial.pressure = InitialPressure::balanced;
        if (trial == 3 || trial == 4) setup.model = {.epsilon = 0.04, .viscosity = {0.3, 0.01}, .buoyancy = 3};
        if (trial % 3 > 0) setup.time = {.end = 3.6e-3, .step = 1e-3, .order = 2, .tolerance = 0.01 * (trial % 3 - 1)};
        follow_naive_scheme(setup, execution(), steps_of_order);
    }
    EXPECT_GE(steps_of_order[2], 16);
}

TEST_P(Step, OfADrivenFlowMatchesTheNaiveScheme) {
    Random random(7);
    std::array<int, 3> steps_of_order{};
    for (int trial = 0; trial < 12; ++trial) {
        const Grid grid = random.grid(10, 5);
        Case setup = random.driven(trial % 2 == 0 ? random.setup(grid) : random.exact_setup(grid));
        if (trial % 5 == 3) setup.model.viscosity[1] = setup.model.viscosity[0];
        if (trial % 5 == 4) setup.model.gamma = 0;
        if (trial % 3 > 0) setup.time = {.end = 3.6e-3, .step = 1e-3, .order = 2, .tolerance = 0.01 * (trial % 3 - 1)};
        follow_naive_scheme(setup, execution(), steps_of_order);
    }
    EXPECT_GE(steps_of_order[2], 12);
}

TEST_P(Step, LandsOnTheEndAndShortensOnlyTheLastStep) {
    Case setup = shipped("spinodal", {"time.step=0.1", "time.end=0.35"});
    setup.grid = square_cells({8, 8}, 0.025);
    Simulation simulation(setup, execution());
    for (int step = 1; step <= 3; ++step) EXPECT_EQ(simulation.step().time, step * 0.1);
    EXPECT_EQ(simulation.diagnostics().dt, 0.1);
    EXPECT_EQ(simulation.step().time, 0.35);
    EXPECT_NEAR(simulation.diagnostics().dt, 0.05, 1e-15);
    EXPECT_EQ(simulation.step().step, 4);

    setup.time.end = 0.3;  // a little under 3 * 0.1
    const Diagnostics last = run_to_end(setup, execution()).diagnostics();
    EXPECT_EQ(last.step, 3);
    EXPECT_EQ(last.dt, 0.1);
}

TEST_P(Step, LeavesAUniformStateAlone) {
    Case setup = shipped("spinodal", {"initial.noise=0", "time.end=0.2", "model.buoyancy=2", "time.order=2"});
    setup.grid = square_cells({9, 6}, 0.025);
    const Simulation simulation = run_to_end(setup, execution());
    EXPECT_LT(largest_difference(simulation.field(Field::phi), Values(54, -0.05)), 1e-14);
}

TEST_P(Step, ThatCannotBeSolvedThrowsAndKeepsTheState) {
    Case setup = shipped("spinodal", {"model.buoyancy=1e200"});
    setup.grid = square_cells({12, 9}, 0.025);
    Simulation simulation(setup, execution());
    const Values before = simulation.field(Field::phi);
    EXPECT_THROW(simulation.step(), NumericalError);
    EXPECT_EQ(simulation.diagnostics().step, 0);
    EXPECT_EQ(simulation.field(Field::phi), before);
    EXPECT_THROW(static_cast<void>(simulation.field(Field::velocity)), NumericalError);
}

Values read(Solver& solver, const std::string& field, const Grid& grid) {
    Values values(cell_count(grid));
    solver.read_saved(field, solver.slab(), values);
    return values;
}

void restore_from(Solver& saved, Solver& fresh) {
    fresh.restore(saved.saved_numbers(), [&](const std::string& field) -> LayerSource {
        return [&saved, field](Layers layers, std::span<double> values) { saved.read_saved(field, layers, values); };
    });
}

TEST_P(Step, ContinuesBitForBitFromTheSavedState) {
    Random random(3);
    for (int trial = 0; trial < 12; ++trial) {
        const Grid grid = random.grid(20, 6);
        Case setup = trial < 6 ? random.setup(grid) : random.exact_setup(grid);
        setup.time = {.end = 1, .step = 0.01, .order = trial % 3 == 0 ? 1 : 2, .tolerance = trial % 3 == 2 ? 0.01 : 0};
        setup.solver.tolerance = 1e-6;
        if (trial % 6 == 5) setup.model.peclet = 1000;  // so that the splitting error sets the steps
        SCOPED_TRACE(to_toml(setup));
        Solver unbroken(setup, execution()), resumed(setup, execution());
        unbroken.start(start_field(setup));
        for (int step = 0; step < trial % 6; ++step) unbroken.advance(1);
        restore_from(unbroken, resumed);
        for (int step = 0; step < 3; ++step) {
            EXPECT_EQ(unbroken.advance(1).time, resumed.advance(1).time);
            EXPECT_EQ(unbroken.diagnostics().step_limit, resumed.diagnostics().step_limit);
            EXPECT_EQ(unbroken.diagnostics().numerical_dissipation, resumed.diagnostics().numerical_dissipation);
        }
        for (const std::string& field : unbroken.saved_fields()) {
            EXPECT_EQ(read(unbroken, field, setup.grid), read(resumed, field, setup.grid)) << field;
        }
    }
}

TEST(StepOnCpu, IsWithinTheToleranceOfTheExactSolution) {
    Random random(4);
    for (int trial = 0; trial < 36; ++trial) {
        const Grid grid = random.grid(90, 20);
        Case setup = trial < 24 ? random.setup(grid) : random.exact_setup(grid, 5e4);
        if (trial % 2 == 0) setup.initial.phi = "-0.05";
        setup.model.buoyancy = 0;
        setup.time.step = random.log_uniform(1e-3, 10);
        setup.solver.tolerance = random.log_uniform(1e-9, 1e-5);
        SCOPED_TRACE(to_toml(setup));
        Case exact_setup = setup;
        exact_setup.solver = {1e-12, Precision::full, setup.solver.pressure};

        Solver solver(setup, one_thread);
        solver.start(start_field(setup));
        for (int step = 0; step < 12; ++step) {
            Solver exact(exact_setup, one_thread);
            restore_from(solver, exact);
            solver.advance(1e9);
            exact.advance(1e9);
            EXPECT_LT(rms_difference(read(solver, "phi", setup.grid), read(exact, "phi", setup.grid)),
                      setup.solver.tolerance)
                << "step " << step;
        }
    }
}

TEST(StepOnCpu, GoesOnSmoothlyFromASavedStateWithTheOtherPressure) {
    Case setup = shipped("convergence", {"time.order=2", "time.step=2e-4", "solver.pressure=exact"});
    Case other = setup;
    other.solver.pressure = PressureMethod::lagged;
    for (int turn = 0; turn < 2; ++turn, std::swap(setup, other)) {
        Solver unbroken(setup, one_thread), changed(other, one_thread);
        unbroken.start(start_field(setup));
        for (int step = 0; step < 100; ++step) unbroken.advance(1);
        restore_from(unbroken, changed);
        for (int step = 0; step < 3; ++step) {
            EXPECT_NEAR(changed.advance(1).rms_velocity / unbroken.advance(1).rms_velocity, 1, 0.01);
        }
    }
}

TEST(StepOnCpu, GivesTheSameBitsOnAnyNumberOfThreads) {
    Random random(5);
    for (const auto& cells : std::vector<std::vector<std::int64_t>>{{181, 139}, {64, 400}, {29, 37, 33}}) {
        for (int trial = 0; trial < 4; ++trial) {
            const Grid grid = square_cells(cells, 0.025, trial % 2 == 0 ? Boundary::wall : Boundary::periodic);
            const Case setup = trial < 2 ? random.setup(grid) : random.exact_setup(grid);
            const Simulation one = run_to_end(setup, one_thread);
            for (const int threads : {2, 3}) {
                const Simulation many = run_to_end(setup, {.backend = BackendKind::cpu, .threads = threads});
                for (const Field field : {Field::phi, Field::mu, Field::pressure, Field::velocity}) {
                    EXPECT_TRUE(one.field(field) == many.field(field)) << name_of(field) << '\n' << to_toml(setup);
                }
                EXPECT_EQ(one.diagnostics().modified_energy, many.diagnostics().modified_energy);
            }
        }
    }
}

TEST(StepOnCpu, ThatStallsIsSolvedByTheRobustCycle) {
    Case setup = shipped("spinodal", {"time.step=300", "model.epsilon=0.0065", "model.peclet=1.5", "model.gamma=0.04",
                                      "model.viscosity=[0.024, 0.0004]", "solver.tolerance=1e-8"});
    setup.grid = {{80, 64}, {4, 3}, {Boundary::wall, Boundary::wall}};
    Solver solver(setup, one_thread);
    solver.start(start_field(setup));
    int retries = 0;
    for (int step = 0; step < 6; ++step) {
        const double before = solver.diagnostics().modified_energy;
        EXPECT_LT(solver.advance(1e9).modified_energy, before);
        retries += solver.health().retried ? 1 : 0;
    }
    EXPECT_GT(retries, 0);
}

double mean_cycles(const Grid& grid, const std::vector<std::string>& overrides = {}) {
    Case setup = shipped("spinodal", overrides);
    setup.grid = grid;
    setup.time.end = 100 * setup.time.step;
    Simulation simulation(setup, one_thread);
    double cycles = 0;
    while (!simulation.finished()) cycles += simulation.step().cycles;
    return cycles / 100;
}

TEST(StepOnCpu, TakesFewCyclesOnAnyGrid) {
    EXPECT_LE(mean_cycles(square_cells({64, 64}, 0.025)), 6);
    EXPECT_LE(mean_cycles(square_cells({256, 256}, 0.025)), 6);
    EXPECT_LE(mean_cycles(square_cells({251, 127}, 0.025, Boundary::periodic)), 8);
    EXPECT_LE(mean_cycles(square_cells({2053, 5}, 0.025)), 8);
    EXPECT_LE(mean_cycles(square_cells({33, 30, 21}, 0.025)), 8);
    EXPECT_LE(mean_cycles({{128, 32}, {0.8, 0.8}, {Boundary::wall, Boundary::wall}}), 8);
    EXPECT_LE(mean_cycles(square_cells({128, 128}, 0.025), {"time.step=100"}), 8);
    EXPECT_LE(mean_cycles(square_cells({128, 128}, 0.025), {"model.viscosity=[0.083, 0.00083]"}), 8);
}

}  // namespace
}  // namespace chhs::test
