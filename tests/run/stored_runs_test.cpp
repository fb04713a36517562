// Output folders that release 1.3.1 wrote. They are in release_1_3/, and must never be made again by a later build.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <sstream>

#include "chhs/case.hpp"
#include "output/checkpoint.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

class RunOfRelease1_3 : public Program, public ::testing::WithParamInterface<const char*> {
protected:
    RunOfRelease1_3() {
        for (const char* folder : {"stored", "a"}) {
            copy(std::filesystem::path(CHHS_SOURCE_DIR) / "tests/run/release_1_3" / GetParam(), scratch_ / folder,
                 std::filesystem::copy_options::recursive);
        }
    }

    [[nodiscard]] double later_end() const { return 2 * load_case(scratch_ / "stored/case.toml").time.end; }
    [[nodiscard]] std::string later() const { return fmt::format(" --set time.end={}", later_end()); }
};

TEST_P(RunOfRelease1_3, ResumesToTheStateOfAnUnbrokenRun) {
    ASSERT_TRUE(succeeded(chhs("resume a" + later())));
    ASSERT_TRUE(succeeded(chhs("run stored/case.toml --out whole" + later())));
    EXPECT_EQ(column("a/series.csv", "time").back(), later_end());
    const auto last = [&](const std::string& folder, const char* name) {
        return column(folder + "/series.csv", name).back();
    };
    const double since_stored = std::abs(last("whole", "surface_energy") - last("stored", "surface_energy"));
    EXPECT_NEAR(last("a", "surface_energy"), last("whole", "surface_energy"), 0.05 * since_stored);
    for (const char* name : {"mass", "gained_volume"}) EXPECT_NEAR(last("a", name), last("whole", name), 1e-5) << name;
    for (const char* name : {"rms_velocity", "pressure_drop"})
        EXPECT_NEAR(last("a", name), last("whole", name), 0.02 * last("whole", name)) << name;
}

TEST_P(RunOfRelease1_3, KeepsItsRowsAndFramesWhenResumed) {
    ASSERT_TRUE(succeeded(chhs("resume a" + later())));
    for (const std::string table : {"series.csv", "lengths.csv", "structure.csv"}) {
        std::istringstream stored(text("stored/" + table)), resumed(text("a/" + table));
        std::string old_row, row;
        while (std::getline(stored, old_row)) {
            std::getline(resumed, row);
            EXPECT_THAT(row + ',', StartsWith(old_row + ',')) << "new columns go last";
        }
        EXPECT_TRUE(std::getline(resumed, row)) << table << " has no new row";
    }
    for (const auto& [name, bytes] : files_in("stored")) {
        if (!name.starts_with("frames/") && !name.starts_with("images/")) continue;
        EXPECT_TRUE(text("a/" + name) == bytes) << name;
    }
    EXPECT_FALSE(exists(scratch_ / "a/case.toml.orig")) << "its case.toml was taken for one that a person wrote";
}

TEST_P(RunOfRelease1_3, IsReportedAsItIs) {
    ASSERT_TRUE(succeeded(chhs("report a")));
    for (const char* words : {"chhs 1.3.1", "Surface energy", "Time step"})
        EXPECT_THAT(text("a/report.html"), HasSubstr(words));
    for (const auto& [name, bytes] : files_in("stored")) EXPECT_TRUE(text("a/" + name) == bytes) << name;
}

TEST_F(Program, ACheckpointOfRelease1_3GainsTheFingerprintOfItsPermeability) {
    copy(std::filesystem::path(CHHS_SOURCE_DIR) / "tests/run/release_1_3/driven", scratch_ / "a",
         std::filesystem::copy_options::recursive);
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.021")));
    // The number is our own output. It is pinned because stored fingerprints must keep their meaning.
    EXPECT_NEAR(Checkpoint(scratch_ / "a/checkpoint.h5").header().fingerprints.permeability.value_or(0), 5.467450029814,
                1e-11);
}

INSTANTIATE_TEST_SUITE_P(Stored, RunOfRelease1_3, ::testing::Values("refined", "driven", "no_flow"),
                         [](const auto& sample) { return sample.param; });

}  // namespace
}  // namespace chhs::test
