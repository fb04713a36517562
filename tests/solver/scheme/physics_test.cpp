// What the mathematics promises.
#include <numbers>

#include "grid/geometry.hpp"
#include "support/backends.hpp"
#include "support/cases.hpp"
#include "support/naive_grid.hpp"

namespace chhs::test {
namespace {

using std::numbers::pi;
using std::numbers::sqrt2;

using Physics = OnEachBackend;
CHHS_ON_EACH_BACKEND(Physics);

Case plain_case(const Grid& grid, const Model& model, const std::string& phi, double step, int steps) {
    Case setup;
    setup.grid = grid;
    setup.model = model;
    setup.initial.phi = phi;
    setup.time = {.end = step * steps, .step = step};
    setup.solver.tolerance = 1e-11;
    return setup;
}

TEST_P(Physics, TheModifiedEnergyFallsAsTheorem2SaysForAnyStep) {
    Random random(11);
    for (const double dt : {1e-4, 1e-3, 1e-2, 0.1, 1.0, 10.0, 100.0, 1e3}) {
        Case setup = random.setup(random.grid(32, 9));
        setup.model.buoyancy = 0;
        setup.time = {.end = 4 * dt, .step = dt};
        SCOPED_TRACE(to_toml(setup));
        const NaiveGrid grid(setup.grid);
        const Model& model = setup.model;
        Simulation simulation(setup, execution());
        while (!simulation.finished()) {
            const double before = simulation.diagnostics().modified_energy;
            Values change = simulation.field(Field::phi);
            const Diagnostics& after = simulation.step();
            std::ranges::transform(simulation.field(Field::phi), change, change.begin(), std::minus{});
            const double promised = dt / 2 * after.viscous_dissipation +
                                    dt * model.gamma / model.epsilon * after.diffusive_dissipation +
                                    model.gamma * model.epsilon / 2 * grid.integral_of_square(grid.gradient(change));
            EXPECT_GT(promised, 0);
            EXPECT_GE(before - after.modified_energy, promised - 1e-10 * before);
        }
    }
}

// No theorem says so.
TEST(PhysicsOnCpu, TheEnergyFallsWithTheExactPressureForAnyStep) {
    Random random(17);
    for (const double dt : {1e-3, 1e-2, 0.1, 1.0, 10.0, 100.0}) {
        Case setup = random.exact_setup(random.grid(32, 9), 5e4);
        setup.model.buoyancy = 0;
        setup.time = {.end = 4 * dt, .step = dt};
        setup.solver.tolerance = 1e-8;
        Simulation simulation(setup, {BackendKind::cpu, 1});
        while (!simulation.finished()) {
            const double before = simulation.diagnostics().energy;
            EXPECT_LT(simulation.step().energy, before) << to_toml(setup);
        }
    }
}

TEST_P(Physics, MassHoldsToRoundOffEvenWithALooseSolve) {
    Random random(12);
    for (int trial = 0; trial < 10; ++trial) {
        const Grid grid = random.grid(40, 10);
        Case setup = trial < 6 ? random.setup(grid) : random.exact_setup(grid);
        setup.solver.tolerance = 1e-4;
        setup.time.order = 1 + trial % 2;
        Simulation simulation(setup, execution());
        const double mass = simulation.diagnostics().mass;
        while (!simulation.finished()) {
            EXPECT_NEAR(simulation.step().mass, mass, 1e-14 * box_volume(setup.grid)) << to_toml(setup);
        }
    }
}

TEST_P(Physics, TheReportedVelocityHasNoDivergence) {
    Random random(13);
    for (int trial = 0; trial < 6; ++trial) {
        Case setup = random.setup(random.grid(24, 8));
        std::ranges::fill(setup.grid.boundary, Boundary::wall);
        setup.solver.tolerance = 1e-5;
        setup.time.order = 1 + trial % 2;
        const Values centres = run_to_end(setup, execution()).field(Field::velocity);

        // From a wall, each face follows from the one before it and the mean of the two.
        const NaiveGrid grid(setup.grid);
        Values lower(centres.size()), faces;
        for (const auto& face : grid.faces) {
            const int at = face.below * grid.dims + face.axis;
            faces.push_back(lower[face.above * grid.dims + face.axis] = 2 * centres[at] - lower[at]);
        }
        EXPECT_GT(largest_difference(faces, Values(faces.size())), 1e-4);
        EXPECT_LT(largest_difference(grid.divergence(faces), Values(grid.cells)), 1e-10) << to_toml(setup);
    }
}

TEST_P(Physics, ASmallModeGrowsAtTheRateOfLinearTheory) {
    const Model model{.epsilon = 0.05, .peclet = 2, .gamma = 0.1};
    Case setup = plain_case({{128, 2}, {1, 0.02}, {Boundary::wall, Boundary::wall}}, model,
                            "0.2 + 1e-6 * cos(3 * pi * x)", 2e-4, 50);
    setup.time.order = 2;
    const Diagnostics end = run_to_end(setup, execution()).diagnostics();
    const double k2 = 9 * pi * pi, rate = k2 / model.peclet * (1 - 3 * 0.2 * 0.2 - model.epsilon * model.epsilon * k2);
    EXPECT_NEAR(std::log((end.phi_max - end.phi_min) / 2e-6) / end.time, rate, 0.005 * rate);
}

TEST_P(Physics, AFlatInterfaceSettlesToTheTanhProfileAndItsTension) {
    const Model model{.epsilon = 0.04, .gamma = 0.3};
    const Case setup = plain_case(square_cells({2, 200}, 0.005), model, "tanh((y - 0.5) / 0.1)", 0.02, 30);
    const Simulation simulation = run_to_end(setup, execution());
    Values exact;
    for (int row = 0; row < 200; ++row) {
        exact.insert(exact.end(), 2, std::tanh(((row + 0.5) * 0.005 - 0.5) / (sqrt2 * model.epsilon)));
    }
    EXPECT_LT(largest_difference(simulation.field(Field::phi), exact), 1e-3);
    EXPECT_NEAR(simulation.diagnostics().energy / setup.grid.size[0], 2 * sqrt2 * model.gamma / 3, 2e-4);
}

TEST_P(Physics, ThePhysicalPressureJumpsAcrossADropAsLaplaceSays) {
    const Model model{.epsilon = 0.02, .gamma = 0.1};
    Case setup = plain_case(square_cells({48, 48}, 0.01), model, "tanh((0.3 - sqrt(x^2 + y^2)) / (sqrt(2) * epsilon))",
                            0.05, 20);
    setup.solver.tolerance = 1e-7;
    const Simulation quarter = run_to_end(setup, execution());
    const Values phi = quarter.field(Field::phi), pressure = quarter.field(Field::physical_pressure);
    const auto outside = std::ranges::find_if(phi, [](double value) { return value < 0; });
    const double radius = 0.01 * (double(outside - phi.begin()) + 0.5 - *outside / (*outside - outside[-1]));
    const double laplace = 2 * sqrt2 * model.gamma / 3 / radius;
    EXPECT_NEAR(pressure.front() - pressure.back(), laplace, 0.02 * laplace);
}

TEST_P(Physics, MirroringTheStartMirrorsTheResult) {
    Random random(14);
    Case setup = random.setup(square_cells({23, 16}, 0.03));
    setup.initial.noise = 0;
    const Values phi = run_to_end(setup, execution()).field(Field::phi);
    setup.initial.phi = "0.1 + 0.9 * cos(5 * (0.69 - x) + 1) * sin(7 * y)";
    Values mirrored = run_to_end(setup, execution()).field(Field::phi);
    for (auto row = mirrored.begin(); row != mirrored.end(); row += 23) std::reverse(row, row + 23);
    EXPECT_LT(largest_difference(phi, mirrored), 1e-9);
}

TEST_P(Physics, ExchangingTheAxesTransposesTheResult) {
    Random random(15);
    Case setup = random.setup({{19, 14}, {0.6, 0.35}, {Boundary::periodic, Boundary::wall}});
    setup.initial.noise = setup.model.buoyancy = 0;
    const Values pressure = run_to_end(setup, execution()).field(Field::pressure);
    setup.grid = {{14, 19}, {0.35, 0.6}, {Boundary::wall, Boundary::periodic}};
    setup.initial.phi = "0.1 + 0.9 * cos(5 * y + 1) * sin(7 * x)";
    const Values other = run_to_end(setup, execution()).field(Field::pressure);
    for (int cell = 0; cell < 19 * 14; ++cell) EXPECT_NEAR(pressure[cell], other[cell % 19 * 14 + cell / 19], 1e-8);
}

TEST_P(Physics, A3dRunThatIsUniformAlongYEqualsThe2dRun) {
    Random random(16);
    Case setup = random.setup(square_cells({15, 12}, 0.03));
    setup.initial.noise = 0;
    setup.model.buoyancy = 3;
    const Values flat = run_to_end(setup, execution()).field(Field::phi);
    setup.grid = square_cells({15, 3, 12}, 0.03);
    setup.initial.phi = "0.1 + 0.9 * cos(5 * x + 1) * sin(7 * z)";
    const Values solid = run_to_end(setup, execution()).field(Field::phi);
    for (int cell = 0; cell < 15 * 3 * 12; ++cell) EXPECT_NEAR(solid[cell], flat[cell / 45 * 15 + cell % 15], 1e-9);
}

TEST_P(Physics, TheHeavyFluidSinks) {
    const Model model{.epsilon = 0.03, .peclet = 50, .gamma = 0.05, .buoyancy = 1};
    Case setup = plain_case(square_cells({20, 48}, 0.025), model,
                            "tanh((0.2 - sqrt(x^2 + (y - 0.6)^2)) / (sqrt(2) * epsilon))", 0.01, 25);
    setup.solver.tolerance = 1e-6;
    const Values phi = run_to_end(setup, execution()).field(Field::phi);
    double cells = 0, height = 0;
    for (int row = 0; row < 48; ++row) {
        const auto heavy =
            std::count_if(phi.begin() + 20 * row, phi.begin() + 20 * (row + 1), [](double value) { return value > 0; });
        cells += static_cast<double>(heavy);
        height += static_cast<double>(heavy) * (row + 0.5) * 0.025;
    }
    EXPECT_LT(height / cells, 0.55);
}

}  // namespace
}  // namespace chhs::test
