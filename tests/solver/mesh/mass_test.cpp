// Each solve ends by shifting phi to the right mean, which would hide a leak from any test of the mass alone. These
// tests bound that shift, and look at a regrid before any solve.
#include "case/cell_sources.hpp"
#include "case/start_field.hpp"
#include "solver/mesh/planner.hpp"
#include "solver/mesh/refined_domain.hpp"
#include "solver/solver.hpp"
#include "support/backends.hpp"
#include "support/cases.hpp"

namespace chhs::test {
namespace {

using Mass = OnEachBackend;
CHHS_ON_EACH_BACKEND(Mass);

/// Its extents suit any number of levels up to `levels`.
Grid refinable_grid(Random& random, int dims, int levels) {
    std::vector<std::int64_t> cells(dims);
    for (std::int64_t& extent : cells) extent = random.between(2, dims == 2 ? 7 : 3) << levels;
    Grid grid = square_cells(cells, 0.03);
    for (Boundary& boundary : grid.boundary) boundary = random.coin() ? Boundary::wall : Boundary::periodic;
    return grid;
}

/// The sum over each block of a field on the finest grid.
std::vector<double> block_sums(const Blocks& blocks, const std::vector<double>& field) {
    std::vector<double> sums(blocks.count());
    for (int index = 0; index < blocks.count(); ++index) {
        long double sum = 0;
        blocks.for_each_cell(blocks.side_bits(),
                             [&](PerAxis<int> at) { sum += field[blocks.corner(index) + blocks.offset(at)]; });
        sums[index] = static_cast<double>(sum);
    }
    return sums;
}

TEST_P(Mass, ARegridKeepsThatOfEachBlock) {
    Random random(81);
    int refined = 0, coarsened = 0;
    for (int trial = 0; trial < (GetParam() == BackendKind::cpu ? 16 : 4); ++trial) {
        const int dims = 2 + trial % 2;
        Case setup;
        setup.amr.levels = random.between(1, dims == 2 ? 4 : 3);
        setup.grid = refinable_grid(random, dims, setup.amr.levels);
        FieldStore store;
        store.declare({"phi"});
        declare_regrid_field(store);
        RefinedDomain mesh(setup.grid, setup.amr.levels, execution(), single_process(), store);
        const Planner planner(setup, {});
        const CellField<double> field = mesh.fields().get<double>("phi");
        const auto sums = [&] {
            std::vector<double> values(cell_count(setup.grid));
            mesh.download(field.data(), 0, values);
            return block_sums(mesh.blocks(), values);
        };

        for (int change = 0; change < 6; ++change) {
            mesh.write_cells(random.values(mesh.map().cells(), -1, 1), field.data());
            const std::vector<double> before = sums();
            const Levels old_levels = mesh.map().levels();
            std::vector<int> marks(mesh.blocks().count());
            if (change != 3) marks[random.between(0, mesh.blocks().count() - 1)] = 0x010101 << random.between(0, 7);
            const Levels levels = planner.levels_for(marks);
            mesh.change_to(BlockMap(mesh.blocks(), levels), true);

            EXPECT_LT(largest_difference(sums(), before), 1e-15 * mesh.blocks().cells(0)) << trial;
            for (std::size_t block = 0; block < levels.size(); ++block) {
                refined += levels[block] < old_levels[block] ? 1 : 0;
                coarsened += levels[block] > old_levels[block] ? 1 : 0;
            }
        }
    }
    EXPECT_GT(std::min(refined, coarsened), 20);
}

TEST(MassOnCpu, ASolveShiftsPhiByNoMoreThanItsTolerance) {
    Random random(82);
    for (int trial = 0; trial < 24; ++trial) {
        const bool refined = trial % 3 == 0;
        const Grid grid = refined ? refinable_grid(random, random.between(2, 3), 2) : random.grid(20, 7);
        Case setup = random.coin() ? random.setup(grid) : random.exact_setup(grid);
        if (random.coin()) setup = random.driven(setup);
        if (refined) setup.amr = {.levels = 2, .region = {0, "0.1 - x - y"}, .follow = false};
        setup.time.order = 1 + trial % 2;
        Solver solver(setup, one_thread, single_process(), cell_sources(setup));
        solver.start(start_field(setup));
        for (int step = 0; step < 4; ++step) {
            solver.advance(setup.time.end);
            EXPECT_LT(std::abs(solver.health().mass_shift), setup.solver.tolerance) << to_toml(setup);
        }
    }
}

}  // namespace
}  // namespace chhs::test
