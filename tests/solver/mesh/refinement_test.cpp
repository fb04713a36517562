// Refined grids against the uniform one, and the laws that they keep.
#include "case/start_field.hpp"
#include "solver/solver.hpp"
#include "support/backends.hpp"
#include "support/cases.hpp"

namespace chhs::test {
namespace {

using FieldValues = std::vector<double>;

using Refinement = OnEachBackend;
CHHS_ON_EACH_BACKEND(Refinement);

Case without_refinement(Case setup) {
    setup.amr = {};
    return setup;
}

/// The RMS difference between two fields, after each is averaged over cubes of `side` cells.
double coarse_difference(const Grid& grid, const FieldValues& a, const FieldValues& b, std::int64_t side) {
    const std::int64_t width = grid.cells[0], depth = grid.cells[1];
    const double cube = std::pow(side, dimensions(grid));
    FieldValues means(static_cast<std::size_t>(static_cast<double>(a.size()) / cube));
    for (std::int64_t cell = 0; cell < std::ssize(a); ++cell) {
        const std::int64_t x = cell % width / side, y = cell / width % depth / side, z = cell / width / depth / side;
        means[(z * depth / side + y) * width / side + x] += (a[cell] - b[cell]) / cube;
    }
    return rms_difference(means, FieldValues(means.size()));
}

/// How far a refined run ends from the uniform one, as a share of the change in phi.
double error_of(const Case& setup, const Simulation& ended) {
    const FieldValues start = Simulation(without_refinement(setup), one_thread).field(Field::phi);
    const FieldValues uniform = run_to_end(without_refinement(setup), one_thread).field(Field::phi);
    return rms_difference(ended.field(Field::phi), uniform) / rms_difference(uniform, start);
}

/// A drop that rises at about 1 through a periodic box, and starts near its top.
Case rising_drop(std::int64_t cells) {
    Case setup;
    setup.grid = square_cells({cells, cells}, 0.01, Boundary::periodic);
    setup.amr.levels = 2;
    setup.model = {.epsilon = 0.0125, .peclet = 20, .gamma = 0.02, .viscosity = {0.1, 0.1}, .buoyancy = 1.2};
    setup.initial.phi =
        fmt::format("tanh((sqrt((x - 0.23)^2 + (y - {})^2) - 0.12) / (sqrt(2) * epsilon))", setup.grid.size[1] - 0.23);
    setup.time = {.end = 0.4, .step = 0.004, .order = 2};
    return setup;
}

/// On a grid with a random fixed mesh.
Case on_random_mesh(Random& random, Case (*make)(Random&, const Grid&)) {
    const int dims = random.between(2, 3), levels = random.between(1, dims == 2 ? 3 : 2);
    Grid grid;
    for (int axis = 0; axis < dims; ++axis) {
        grid.cells.push_back(random.between(2, dims == 2 ? 7 : 4) << levels);
        grid.size.push_back(static_cast<double>(grid.cells.back()) * random.uniform(0.03, 0.0325));
        grid.boundary.push_back(random.coin() ? Boundary::wall : Boundary::periodic);
    }
    Case setup = make(random, grid);
    setup.amr = {.levels = levels,
                 .region = {0, fmt::format("{} - abs(x - {}) - y{}", random.uniform(0.06, 0.15),
                                           random.uniform(0, grid.size[0]), dims == 3 ? " - z" : "")},
                 .follow = false};
    return setup;
}

TEST(RefinementOnCpu, IsOfSecondOrderAcrossSeams) {
    for (const int dims : {2, 3}) {
        const auto errors = [&](std::int64_t cells) {
            Case setup;
            setup.grid = square_cells(std::vector(dims, cells), 1.0 / static_cast<double>(cells));
            setup.amr = {.levels = 1,
                         .region = {0, dims == 2 ? "x < 0.5 && y > 0.25" : "x < 0.5 && y > 0.25 && z < 0.75"},
                         .follow = false};
            setup.model = {.epsilon = 0.15, .peclet = 5, .gamma = 0.05, .viscosity = {0.1, 0.3}, .buoyancy = 2};
            setup.initial.phi =
                std::string("0.2 + 0.5 * cos(pi * x) * cos(2 * pi * y)") + (dims == 3 ? " * cos(pi * z)" : "");
            setup.time = {.end = 0.03, .step = 0.01};
            setup.solver.tolerance = 1e-9;
            const Simulation refined = run_to_end(setup, one_thread),
                             uniform = run_to_end(without_refinement(setup), one_thread);
            const auto error = [&](Field field) {
                return coarse_difference(setup.grid, refined.field(field), uniform.field(field), 2);
            };
            return std::pair(error(Field::phi), error(Field::pressure));
        };
        const auto coarse = errors(dims == 2 ? 64 : 32), fine = errors(dims == 2 ? 128 : 64);
        EXPECT_NEAR(std::log2(coarse.first / fine.first), 2, 0.15) << dims;
        EXPECT_NEAR(std::log2(coarse.second / fine.second), 2, 0.15) << dims;
    }
}

TEST_P(Refinement, TheModifiedEnergyFallsAsTheorem2SaysOnRandomMeshes) {
    Random random(61);
    int mixed = 0;
    for (int trial = 0; trial < (GetParam() == BackendKind::cpu ? 30 : 3); ++trial) {
        Case setup = on_random_mesh(random, [](Random& draw, const Grid& grid) { return draw.setup(grid); });
        setup.model.buoyancy = 0;
        const double dt = setup.time.step = random.log_uniform(1e-4, 1);
        setup.time.end = 2 * dt;
        Simulation simulation(setup, execution());
        mixed += simulation.diagnostics().cells < cell_count(setup.grid) ? 1 : 0;
        while (!simulation.finished()) {
            const Diagnostics before = simulation.diagnostics(), after = simulation.step();
            const double diffused = setup.model.gamma / setup.model.epsilon * after.diffusive_dissipation;
            EXPECT_LE(after.modified_energy - before.modified_energy,
                      -dt * (after.viscous_dissipation / 2 + diffused) + 1e-11)
                << to_toml(setup);
            EXPECT_NEAR(after.mass, before.mass, 1e-14);
        }
    }
    EXPECT_GE(mixed, GetParam() == BackendKind::cpu ? 25 : 2);
}

TEST(RefinementOnCpu, WithEveryCellFineItIsTheUniformGrid) {
    Random random(62);
    for (int trial = 0; trial < 12; ++trial) {
        Case setup = on_random_mesh(random, [](Random& draw, const Grid& grid) {
            return draw.driven(draw.coin() ? draw.setup(grid) : draw.exact_setup(grid));
        });
        setup.amr.region = {1};
        setup.time.order = 1 + trial % 2;
        setup.initial.pressure = InitialPressure::balanced;
        const Simulation refined = run_to_end(setup, one_thread),
                         uniform = run_to_end(without_refinement(setup), one_thread);
        for (const Field field : {Field::phi, Field::pressure, Field::velocity}) {
            EXPECT_LT(rms_difference(refined.field(field), uniform.field(field)), field == Field::phi ? 1e-9 : 1e-6)
                << to_toml(setup);
        }
    }
}

TEST(RefinementOnCpu, KeepsTheMassOverAThousandRegrids) {
    Case setup = rising_drop(50);
    setup.amr.levels = 1;
    setup.time = {.end = 1e3, .step = 0.008, .order = 2};
    setup.solver.tolerance = 1e-9;
    Solver solver(setup, one_thread);
    solver.start(start_field(setup));
    FieldValues phi(cell_count(setup.grid)), levels(phi.size()), before(phi.size());
    const auto mass = [&] {
        solver.read(Field::phi, all_layers(setup.grid), phi);
        return static_cast<double>(std::accumulate(phi.begin(), phi.end(), 0.0L) / phi.size());
    };
    const double first = mass();
    for (int regrids = 0; regrids < 1000; std::swap(levels, before)) {
        ASSERT_LT(solver.advance(setup.time.end).step, 10'000) << "the drop has stopped";
        solver.read_levels(all_layers(setup.grid), levels);
        regrids += levels != before ? 1 : 0;
        ASSERT_NEAR(mass(), first, 1e-14);
        ASSERT_LT(std::abs(solver.health().mass_shift), setup.solver.tolerance) << "the solver hides a leak";
        ASSERT_FALSE(solver.health().unresolved);
    }
}

TEST(RefinementOnCpu, FollowsADropAcrossAPeriodicEdge) {
    const Case setup = rising_drop(128);
    const Simulation ended = run_to_end(setup, one_thread);
    EXPECT_LT(ended.field(Field::phi)[15 * 128 + 23], -0.9);
    EXPECT_LT(ended.diagnostics().cells, 128 * 128 / 2);
    EXPECT_LT(error_of(setup, ended), 0.01);
}

TEST(RefinementOnCpu, MakesFineCellsForAFluidInjectedAmongWideOnes) {
    Case setup = rising_drop(128);
    setup.model.buoyancy = 0;
    setup.initial.phi = "1";
    setup.flow = {.injection = {0, "100 * exp(-((x - 0.3)^2 + (y - 0.3)^2) / 0.03^2)"}, .drain = {1}};
    setup.time = {.end = 0.3, .step = 1e-4, .order = 2, .tolerance = 1e-3};
    const std::int64_t at_first = Simulation(setup, one_thread).diagnostics().cells;
    const Simulation ended = run_to_end(setup, one_thread);
    EXPECT_LT(at_first, 128 * 128 / 3);
    EXPECT_GT(ended.diagnostics().cells, at_first);
    EXPECT_LT(ended.diagnostics().phi_min, -0.95);
    EXPECT_LT(error_of(setup, ended), 0.01);
}

TEST(RefinementOnCpu, AFilmGrowsOnAWettingWallFromTheBulk) {
    Case setup = rising_drop(128);
    setup.grid.boundary.assign(2, Boundary::wall);
    setup.model.buoyancy = 0;
    setup.model.contact_angle = 20;
    setup.initial.phi = "-0.92";
    setup.time = {.end = 0.5, .step = 0.004, .order = 2, .tolerance = 1e-3};
    const Simulation ended = run_to_end(setup, one_thread);
    EXPECT_GT(ended.diagnostics().phi_max, 0.9);
    EXPECT_LT(ended.diagnostics().cells, 0.7 * 128 * 128);
    EXPECT_LT(error_of(setup, ended), 0.01);
}

TEST(RefinementOnCpu, AQuenchStartsAllFineAndCoarsens) {
    Case setup;
    setup.grid = square_cells({128, 128}, 1, Boundary::periodic);
    setup.amr.levels = 2;
    setup.model = {.epsilon = 1, .gamma = 0.1};
    setup.initial.phi = "-0.4";
    setup.initial.noise = 0.05;
    setup.time = {.end = 6e4, .step = 0.01, .order = 2, .tolerance = 1e-3};
    EXPECT_EQ(Simulation(setup, one_thread).diagnostics().cells, 128 * 128);
    const Simulation ended = run_to_end(setup, one_thread);
    EXPECT_LT(ended.diagnostics().cells, 0.9 * 128 * 128);
    EXPECT_LT(error_of(setup, ended), 0.02);
}

TEST(RefinementOnCpu, ThreadsChangeNoBit) {
    Case setup = rising_drop(384);
    setup.time.end = 0.06;
    const Simulation alone = run_to_end(setup, one_thread);
    EXPECT_EQ(run_to_end(setup, {.backend = BackendKind::cpu, .threads = 3}).field(Field::phi),
              alone.field(Field::phi));
}

TEST_P(Refinement, AMovingMeshIsThatOfTheCpuInDouble) {
    Case setup = rising_drop(48);
    setup.time = {.end = 0.08, .step = 0.008, .order = 2};
    setup.solver.tolerance = 1e-9;
    Simulation simulation(setup, execution());
    setup.solver.precision = Precision::full;
    Simulation reference(setup, one_thread);
    int changes = 0;
    while (!simulation.finished()) {
        const std::int64_t before = simulation.diagnostics().cells, after = simulation.step().cells;
        ASSERT_EQ(after, reference.step().cells);
        changes += after != before ? 1 : 0;
    }
    EXPECT_GT(changes, 0);
    EXPECT_LT(rms_difference(simulation.field(Field::phi), reference.field(Field::phi)), 1e-8);
}

}  // namespace
}  // namespace chhs::test
