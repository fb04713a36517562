// Refined grids give the flow of the uniform one, however the permeability, the wells and the drain vary.
#include <gmock/gmock.h>

#include "model/model.hpp"
#include "support/backends.hpp"
#include "support/cases.hpp"
#include "support/scratch.hpp"

namespace chhs::test {
namespace {

/// One step of a pure fluid, on cells whose width makes the edges of blocks round numbers.
Case darcy_flow(const std::vector<std::int64_t>& cells, Boundary boundary = Boundary::wall) {
    Case setup;
    setup.grid = square_cells(cells, 1.0 / 128, boundary);
    setup.amr.levels = 4;
    setup.model.epsilon = 0.01;
    setup.initial.phi = "1";
    setup.flow.injected_phi = 1;
    setup.time = {.end = 1e-6, .step = 1e-6};
    return setup;
}

Case without_amr(Case setup) {
    setup.amr = {};
    return setup;
}

/// Returns the fraction of the cells that the refined grid has.
double expect_flow_of_uniform_grid(const Case& setup, double tolerance = 0.01) {
    const Diagnostics refined = run_to_end(setup, one_thread).diagnostics(),
                      uniform = run_to_end(without_amr(setup), one_thread).diagnostics();
    EXPECT_NEAR(refined.pressure_drop / uniform.pressure_drop, 1, tolerance) << to_toml(setup);
    EXPECT_NEAR(refined.rms_velocity / uniform.rms_velocity, 1, tolerance) << to_toml(setup);
    return static_cast<double>(refined.cells) / static_cast<double>(uniform.cells);
}

/// The formula of a box or a slab. Half of them have their faces on the edges of blocks.
std::string random_box(Random& random, const Grid& grid) {
    const int unit = random.coin() ? 16 : 1, bounded = random.between(0, dimensions(grid) - 1);
    std::string formula = "(1";
    for (int axis = 0; axis < dimensions(grid); ++axis) {
        if (axis != bounded && random.between(0, 3) == 0) continue;
        const int units = static_cast<int>(grid.cells[axis]) / unit, first = random.between(0, units - 1);
        const int end = std::min(first + static_cast<int>(random.log_uniform(1, units)), units);
        formula += fmt::format(" && {} < {} < {}", first * unit / 128.0, "xyz"[axis], end * unit / 128.0);
    }
    return formula + ")";
}

std::string random_bump(Random& random, const Grid& grid) {
    std::string formula = "exp(-(0";
    for (int axis = 0; axis < dimensions(grid); ++axis)
        formula += fmt::format(" + ({} - {})^2", "xyz"[axis], random.uniform(0, grid.size[axis]));
    return formula + fmt::format(") / {}^2)", random.log_uniform(0.01, 1));
}

Varying random_source(Random& random, const Grid& grid) {
    const auto shape = [&] { return random.coin() ? random_box(random, grid) : random_bump(random, grid); };
    if (random.between(0, 4) == 0) return {1};
    const std::string first = shape();
    return {0, random.coin() ? first : fmt::format("{} + {} * {}", first, random.log_uniform(0.01, 100), shape())};
}

Case random_medium(Random& random, int dims) {
    std::vector<std::int64_t> cells(dims);
    for (std::int64_t& extent : cells)
        extent = std::int64_t{16} * (dims == 2 ? random.between(2, 12) : random.between(2, 4));
    Case setup = darcy_flow(cells);
    setup.amr.levels = random.between(2, 4);
    for (Boundary& boundary : setup.grid.boundary) boundary = random.coin() ? Boundary::wall : Boundary::periodic;

    for (int part = random.between(0, 2); part > 0; --part) {
        const std::string shape =
            random.between(0, 2) == 0 ? random_bump(random, setup.grid) : random_box(random, setup.grid);
        const double log_contrast = (random.coin() ? 1 : -1) * random.log_uniform(0.05, 5);
        setup.model.permeability.formula += fmt::format("exp({} * {}){}", log_contrast, shape, part > 1 ? " * " : "");
    }
    const bool walled = setup.grid.boundary.back() == Boundary::wall;
    if (walled && random.coin()) setup.flow.inflow = 1;
    if (setup.flow.inflow == 0 || random.coin())
        (random.coin() ? setup.flow.injection : setup.flow.growth) = random_source(random, setup.grid);
    if (!walled || random.coin()) setup.flow.drain = random_source(random, setup.grid);
    if (!varies(setup.flow.drain) && is_present(setup.flow.drain) && setup.flow.inflow == 0)
        setup.flow.drain = {0, "1 + x"};  // uniform sources alone would cancel
    return setup;
}

TEST(RefinedMedia, RandomMediaAndSourcesGiveTheUniformGridsFlow) {
    Random random(71);
    int coarsened = 0;
    for (int trial = 0; trial < 40; ++trial)
        coarsened += expect_flow_of_uniform_grid(random_medium(random, trial % 10 == 0 ? 3 : 2)) < 0.5 ? 1 : 0;
    EXPECT_GE(coarsened, 10) << "too few of the grids have wide cells";
}

// 10.58 is from our own run on the uniform grid, not from theory.
TEST(RefinedMedia, AJumpInPermeabilityOnTheEdgeOfAWideCellIsSeen) {
    Case setup = darcy_flow({32, 256});
    setup.flow.inflow = 1;
    setup.model.permeability.formula = "x < 0.125 ? 0.01 : 1";
    EXPECT_NEAR(run_to_end(setup, one_thread).diagnostics().pressure_drop, 10.58, 0.01);

    // A block of tight rock in the corner of a periodic box has two of its sides on the edges of the box.
    setup = darcy_flow({256, 256}, Boundary::periodic);
    setup.flow = {.injection = {0, "1 + cos(pi * x)"}, .injected_phi = 1, .drain = {1}};
    for (const char* rock : {"x < 0.5 && y < 0.25 ? 0.01 : 1", "exp(-x)", "exp(-y)"}) {
        setup.model.permeability.formula = rock;
        EXPECT_LT(expect_flow_of_uniform_grid(setup), 0.5);
    }
}

TEST(RefinedMedia, ThinLayersOfLittleContrastKeepTheirResistance) {
    Case setup = darcy_flow({64, 128});
    setup.flow.inflow = 1;
    for (const double contrast : {1.03, 1.1, 1.2, 1.49}) {
        setup.model.permeability.formula = fmt::format("sin(128 * pi * y) > 0 ? {} : 1", contrast);
        expect_flow_of_uniform_grid(setup, 0.005);
    }
}

// 0.53 is from our own run on the uniform grid, not from theory.
TEST(RefinedMedia, AWellBetweenACheckerboardAndTightRockSplitsItsFlowAsOnTheUniformGrid) {
    Case setup = darcy_flow({256, 32}, Boundary::periodic);
    setup.model.permeability.formula =
        "x > 1.5 ? (sin(8 * pi * x) * sin(8 * pi * y) > 0 ? 1 : 0.01) : x < 0.5 ? 0.05 : 1";
    setup.flow = {.injection = {0, "25 * (abs(x - 1) < 0.02)"}, .injected_phi = 1, .drain = {0, "x < 0.125"}};
    const std::vector<double> velocity = run_to_end(setup, one_thread).field(Field::velocity);
    double leftward = 0, rightward = 0;
    for (std::size_t row = 0; row < 32; ++row) {
        leftward -= velocity[2 * (256 * row + 96)];
        rightward += velocity[2 * (256 * row + 160)];
    }
    EXPECT_NEAR(leftward / (leftward + rightward), 0.53, 0.005);
}

// 1.779 is from our own run on the uniform grid, not from theory.
TEST(RefinedMedia, ANarrowDrainOrWellHasFineCells) {
    Case setup = darcy_flow({256, 256});
    setup.grid.size = {1, 1};
    setup.model.epsilon = 0.005;
    const Varying narrow{0, "y > 0.99 && 0.48 < x < 0.52"};
    setup.flow = {.inflow = 1, .injected_phi = 1, .drain = narrow};
    const Diagnostics drained = run_to_end(setup, one_thread).diagnostics();
    EXPECT_NEAR(drained.pressure_drop, 1.779, 0.005);
    EXPECT_LT(drained.cells, 256 * 256 / 20);

    setup.flow = {.injection = narrow, .injected_phi = 1, .drain = {1}};
    EXPECT_LT(expect_flow_of_uniform_grid(setup), 0.05);
    setup.flow = {.injected_phi = 1, .growth = narrow, .drain = {1}};
    EXPECT_LT(expect_flow_of_uniform_grid(setup), 0.05);
    setup.flow = {.injection = {0, "1 + 0.01 * (" + narrow.formula + ")"}, .injected_phi = 1, .drain = {1}};
    EXPECT_LT(expect_flow_of_uniform_grid(setup), 0.05);
}

TEST(RefinedMedia, ASourceIsNotMergedWithTheFlowThroughAWall) {
    Case setup = darcy_flow({64, 128});
    setup.flow = {.injected_phi = 1, .growth = {1}};
    EXPECT_LT(expect_flow_of_uniform_grid(setup), 0.3);
    setup.flow = {.inflow = 1, .injected_phi = 1, .drain = {1}};
    EXPECT_LT(expect_flow_of_uniform_grid(setup), 0.3);
    setup.flow = {.inflow = 1, .injected_phi = 1};
    EXPECT_EQ(expect_flow_of_uniform_grid(setup), 1.0 / 256);
}

TEST(RefinedMedia, APermeabilityFromAFileIsResolvedToo) {
    std::string rows;
    for (int row = 0; row < 128; ++row) {
        for (int x = 0; x < 128; ++x) rows += row / 16 == 4 && x >= 16 ? "0.001 " : "1 ";
        rows += "\n";
    }
    Scratch scratch;
    Case setup = darcy_flow({128, 128});
    setup.flow.inflow = 1;
    setup.model.permeability_file = scratch.write("barrier.txt", rows);
    EXPECT_LT(expect_flow_of_uniform_grid(setup), 0.7);
}

TEST(RefinedMedia, SmoothFieldsLeaveTheCellsWide) {
    Case setup = darcy_flow({512, 512}, Boundary::periodic);
    setup.model.permeability.formula = "exp(sin(pi * x / 2) * cos(pi * y / 2))";
    setup.flow = {.injection = {0, "1 + cos(pi * y / 2)"}, .injected_phi = 1, .drain = {0, "sin(x)^2 + cos(x)^2"}};
    EXPECT_LE(expect_flow_of_uniform_grid(setup), 1.0 / 64);
}

TEST(RefinedMedia, AFixedGridThatIsTooCoarseForThemWarns) {
    Case setup = darcy_flow({128, 128});
    setup.flow = {.inflow = 1, .injected_phi = 1, .drain = {0, "y > 0.9 && x < 0.1"}};
    setup.amr = {.levels = 3, .region = {0, "y < 0.2"}, .follow = false};
    EXPECT_THAT(run_to_end(setup, one_thread).warnings(), testing::ElementsAre(testing::HasSubstr("too wide for")));
    setup.amr.region.formula = "y > 0.8 && x < 0.2";
    EXPECT_THAT(run_to_end(setup, one_thread).warnings(), testing::IsEmpty());
}

}  // namespace
}  // namespace chhs::test
