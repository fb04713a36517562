// Every case and study in inputs/ is valid, and runs when shrunk.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "case/case_file.hpp"
#include "chhs/simulation.hpp"
#include "grid/geometry.hpp"

namespace chhs {
namespace {

std::vector<std::filesystem::path> shipped_files() {
    std::vector<std::filesystem::path> files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(CHHS_SOURCE_DIR "/inputs")) {
        if (entry.path().extension() == ".toml") files.push_back(entry.path());
    }
    return files;
}

/// The same box for a formula, whose features it must hold; the same cells for noise, which they must resolve.
Case shrunk(Case setup) {
    const std::int64_t extent = dimensions(setup.grid) == 2 ? 32 : 16;
    const double coarsening = static_cast<double>(setup.grid.cells[0]) / static_cast<double>(extent);
    for (std::int64_t& cells : setup.grid.cells)  // a refined grid must keep its cells square
        cells = setup.amr.levels > 0 ? std::llround(static_cast<double>(cells) / coarsening) : extent;
    if (setup.initial.noise > 0) {
        for (double& length : setup.grid.size) length /= coarsening;
    } else {
        setup.model.epsilon *= coarsening;
    }
    setup.time.end = 10 * setup.time.step;
    return setup;
}

TEST(ShippedInputs, RunWhenShrunkAndKeepTheirMass) {
    const auto files = shipped_files();
    ASSERT_GE(files.size(), 7);
    for (const auto& file : files) {
        SCOPED_TRACE(file);
        const Case full = CaseFile(file).member(0).setup;
        EXPECT_THAT(advice(full), testing::IsEmpty());

        const Case setup = shrunk(full);
        Simulation simulation(setup, {BackendKind::cpu, 1});
        const Diagnostics first = simulation.diagnostics();
        while (!simulation.finished()) simulation.step();
        const Diagnostics& last = simulation.diagnostics();

        EXPECT_EQ(last.time, setup.time.end);
        const bool driven = full.flow != Flow{};
        EXPECT_EQ(last.gained_volume > 0, driven);
        EXPECT_TRUE(driven || std::abs(last.mass - first.mass) < 1e-13 * box_volume(setup.grid));
        EXPECT_LT(std::max(last.phi_max, -last.phi_min), 1.3);
        EXPECT_NE(last.surface_energy, first.surface_energy);
        EXPECT_TRUE(driven || setup.model.buoyancy != 0 || last.surface_energy < first.surface_energy);
    }
}

}  // namespace
}  // namespace chhs
