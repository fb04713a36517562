// One grid over several ranks.
#include <fmt/format.h>

#include "case/cell_sources.hpp"
#include "case/start_field.hpp"
#include "solver/footprint.hpp"
#include "solver/mesh/slabs.hpp"
#include "solver/mesh/thread_job.hpp"
#include "solver/solver.hpp"
#include "support/backends.hpp"
#include "support/cases.hpp"

namespace chhs::test {
namespace {

using Ranks = OnEachBackend;
CHHS_ON_EACH_BACKEND(Ranks);

struct Outcome {
    std::map<Field, std::vector<double>> fields;
    double mean_cycles = 0, energy = 0, spectrum_moment = 0, pressure_drop = 0;
};

Outcome run_on(int size, const Case& setup, const Execution& execution) {
    Outcome outcome;
    std::mutex mutex;
    ThreadRank::run_job(size, [&](Communicator& ranks) {
        Solver solver(setup, execution, ranks, cell_sources(setup));
        solver.start(start_field(setup));
        double cycles = 0, moment = 0;
        while (solver.diagnostics().time < setup.time.end) cycles += solver.advance(setup.time.end).cycles;
        solver.visit_modes([&](auto wavenumber, auto power) {
            moment = std::inner_product(wavenumber.begin(), wavenumber.end(), power.begin(), moment);
        });

        const std::lock_guard lock(mutex);
        for (const Field field : {Field::phi, Field::mu, Field::pressure, Field::velocity}) {
            const auto per_layer =
                cells_per_layer(setup.grid) * (field == Field::velocity ? dimensions(setup.grid) : 1);
            std::vector<double>& whole = outcome.fields[field];
            whole.resize(per_layer * setup.grid.cells.back());
            const Layers slab = solver.slab();
            solver.read(field, slab, std::span(whole).subspan(slab.first * per_layer, slab.count() * per_layer));
        }
        outcome.mean_cycles = cycles / static_cast<double>(solver.diagnostics().step);
        outcome.energy = solver.diagnostics().modified_energy;
        outcome.pressure_drop = solver.diagnostics().pressure_drop;
        outcome.spectrum_moment += moment;
    });
    return outcome;
}

void expect_agreement(const Case& setup, const Execution& execution, const std::vector<int>& sizes) {
    const Outcome alone = run_on(1, setup, execution);
    for (const int size : sizes) {
        SCOPED_TRACE(fmt::format("{} ranks\n{}", size, to_toml(setup)));
        const Outcome divided = run_on(size, setup, execution);
        for (const auto& [field, values] : alone.fields) {
            EXPECT_LT(largest_difference(values, divided.fields.at(field)), 1e-8) << name_of(field);
        }
        EXPECT_NEAR(divided.mean_cycles, alone.mean_cycles, 1);
        EXPECT_NEAR(divided.energy, alone.energy, 1e-10);
        EXPECT_NEAR(divided.pressure_drop, alone.pressure_drop, 1e-8);
        EXPECT_NEAR(divided.spectrum_moment, alone.spectrum_moment, 1e-8);
    }
}

/// `setup_on` makes the case for a grid that has layers enough for four ranks.
template <class SetupOn>
void expect_agreement_on_small_grids(int trials, Random& random, const Execution& execution, const SetupOn& setup_on) {
    for (int trial = 0; trial < trials; ++trial) {
        Grid grid = random.grid(24, 7);
        grid.cells.back() += 6;
        grid.size.back() += 0.2;
        Case setup = setup_on(grid);
        setup.time.order = 1 + trial % 2;
        setup.time.end = 2 * setup.time.step;
        expect_agreement(setup, execution, {2 + trial % 3});
    }
}

TEST_P(Ranks, AgreeOnSmallRandomGrids) {
    Random random(21);
    expect_agreement_on_small_grids(6, random, execution(), [&](const Grid& on) { return random.setup(on); });
}

TEST_P(Ranks, AgreeInADrivenFlow) {
    Random random(23);
    expect_agreement_on_small_grids(4, random, execution(), [&](const Grid& on) {
        return random.driven(random.coin() ? random.setup(on) : random.exact_setup(on));
    });
}

TEST_P(Ranks, AgreeWithTheExactPressure) {
    Random random(23);
    expect_agreement_on_small_grids(4, random, execution(),
                                    [&](const Grid& on) { return random.exact_setup(on, 100); });
}

TEST(RanksOnCpu, AgreeWhereCoarseLevelsStayDivided) {
    Random random(22);
    for (const auto& cells : std::vector<std::vector<std::int64_t>>{{391, 383}, {4099, 17}, {45, 43, 47}}) {
        for (int trial = 0; trial < 4; ++trial) {
            const Grid grid = square_cells(cells, 0.025, trial % 2 == 0 ? Boundary::wall : Boundary::periodic);
            Case setup = trial < 2 ? random.setup(grid) : random.exact_setup(grid, 100);
            setup.time.end = 2 * setup.time.step;
            expect_agreement(setup, {.backend = BackendKind::cpu, .threads = 1},
                             trial < 2 ? std::vector{2, 3, 4} : std::vector{3});
        }
    }
}

TEST(Slabs, CoverTheGridAndStartOnEvenLayers) {
    for (int layers = 2; layers < 300; ++layers) {
        for (int ranks = 1; ranks <= std::min(layers / 2, 9); ++ranks) {
            int end = 0;
            for (const Layers slab : divide_layers(square_cells({4, layers}, 1), ranks)) {
                ASSERT_EQ(slab.first, end);
                ASSERT_EQ(slab.first % 2, 0);
                ASSERT_GE(slab.count(), 2);
                end = slab.end;
            }
            ASSERT_EQ(end, layers);
        }
    }
}

TEST(Slabs, GiveEachRankLittleMoreThanItsShareOfTheMemory) {
    Case setup = shipped("spinodal");
    for (const Grid& grid : {square_cells({1024, 1024, 1024}, 1), square_cells({16384, 16001}, 1)}) {
        setup.grid = grid;
        const double alone = uniform_bytes(setup, BackendKind::cuda);
        for (int ranks = 2; ranks <= 64; ++ranks) {
            const double allowed = dimensions(grid) == 2 ? 1.15 : 2;  // the ghosts of a thin 3D slab are half of it
            EXPECT_LT(uniform_bytes(setup, BackendKind::cuda, ranks), allowed * alone / ranks) << ranks;
        }
    }
}

TEST(Slabs, AreRefusedToTooManyRanks) { EXPECT_THROW(divide_layers(square_cells({64, 7}, 1), 4), InputError); }

}  // namespace
}  // namespace chhs::test
