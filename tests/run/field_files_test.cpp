// Start fields and permeabilities from files, as a user meets them.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "case/start_field.hpp"
#include "hdf5/hdf5.hpp"
#include "output/state_file.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class FieldFileRun : public Program {
protected:
    FieldFileRun() {
        copy(std::filesystem::path(CHHS_SOURCE_DIR) / "tests/fields/rocks", scratch_ / "rocks");
        scratch_.write("layers.toml", R"toml(grid = { cells = [4, 4], size = [1, 1] }
model = { epsilon = 0.3, permeability = "y < 0.5 ? 100 : 1" }
flow = { injection = "max(x, y) < 0.25 ? 16 : 0", drain = "x > 0.75" }
initial.phi = -1
time = { end = 0.01, step = 0.01 }
)toml");
        scratch_.write("layers.asc", esri(4, 4) + "1 1 1 1\n1 1 1 1\n100 100 100 100\n100 100 100 100\n");
    }

    static std::string esri(int columns, int rows) {
        return fmt::format("ncols {}\nnrows {}\nxllcorner 0\nyllcorner 0\ncellsize 1\n", columns, rows);
    }

    double pressure_drop(const std::string& settings) {
        EXPECT_TRUE(succeeded(chhs("run layers.toml --force --out a " + settings)));
        return column("a/series.csv", "pressure_drop").back();
    }

    /// Leaves a checkpoint as releases up to 1.3 wrote it.
    void remove_fingerprint(const std::string& folder, const std::string& of) {
        const auto path = scratch_ / folder / "checkpoint.h5";
        auto file = hdf5::open("open", H5Fopen, path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT);
        hdf5::call("delete", H5Adelete, file, ("fingerprint." + of).c_str());
        file.close("close");
    }
};

// 0.1156 is from our own run of the formula, not from theory.
TEST_F(FieldFileRun, TwoLayersGiveOnePressureDropHoweverTheyAreSaved) {
    const double of_formula = pressure_drop("");
    EXPECT_NEAR(of_formula, 0.1156, 5e-5);
    scratch_.write("layers.grdecl", "-- mD\nPERMX\n4*100 4*100\n8*1 /\n");
    scratch_.write("wrapped.txt", "100 100 100 100 100 100 100 100\n1 1 1 1 1 1 1 1\n");
    scratch_.write("coarse.txt", "100\n1\n");
    for (const std::string file : {"rocks/layers_with_porosity.npz", "rocks/layers_y_falls.nc",
                                   "rocks/layers_x_first.nc", "rocks/layers_packed.nc", "layers.asc", "layers.grdecl",
                                   "wrapped.txt", "coarse.txt --set model.permeability.resample=true"}) {
        EXPECT_NEAR(pressure_drop("--set model.permeability.file=" + file), of_formula, 1e-9) << file;
    }
}

TEST_F(FieldFileRun, CheckAndRunSayWhatPermeabilityTheyRead) {
    for (const std::string command : {"check", "run --force --out a"}) {
        EXPECT_THAT(chhs(command + " layers.toml --set model.permeability.file=layers.asc").out,
                    HasSubstr("permeability: layers.asc has 4 x 4 values from 1 to 100"));
        EXPECT_THAT(chhs(command + " layers.toml --set model.permeability.file=rocks/doubtful_uneven.nc").err,
                    HasSubstr("the permeability doubtful_uneven.nc: its coordinate y is unevenly spaced"));
        EXPECT_THAT(chhs(command + " layers.toml").out, Not(HasSubstr("permeability:")));
    }
}

TEST_F(FieldFileRun, ANamedArrayIsResumedFromTheCopyAndMayNotChange) {
    const std::string run =
        "run layers.toml --set 'model.permeability={file=rocks/bad_unknown_names.npz, array=vertical, resample=true}' "
        "--set 'grid.cells=[8, 8]' --set 'initial={file=rocks/bad_unknown_names.npz, array=horizontal, resample=true, "
        "range=[1, 16]}' --set output.every=0.01";
    ASSERT_TRUE(succeeded(chhs(run + " --out whole --set time.end=0.02")));
    ASSERT_TRUE(succeeded(chhs(run + " --out a")));
    remove_all(scratch_ / "rocks");
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.02")));
    EXPECT_TRUE(same_results("whole", "a"));

    const Outcome changed = chhs("resume a --set time.end=0.03 --set model.permeability.array=horizontal");
    ASSERT_TRUE(failed_with(changed, 2, "cannot resume with another model.permeability"));
    const auto advised = changed.err.find("chhs run") + 5;
    EXPECT_TRUE(succeeded(chhs(changed.err.substr(advised, changed.err.find('\n', advised) - advised))));
}

TEST_F(FieldFileRun, AnOldRunIsNotContinuedOrDrawnWithAPermeabilityThatIsNowReadOtherwise) {
    copy(std::filesystem::path(CHHS_SOURCE_DIR) / "tests/run/release_1_3/driven", scratch_ / "a",
         std::filesystem::copy_options::recursive);
    // Release 1.3 took the header for a title, and so made this very run from this file.
    scratch_.write("a/case.permeability.csv", esri(6, 12) + text("a/case.permeability.csv"));
    const Files before = files_in("a");
    EXPECT_TRUE(failed_with(chhs("resume a --set time.end=0.04"), 2, "made by chhs 1.3 or earlier"));
    for (const auto& [name, bytes] : before) EXPECT_TRUE(text("a/" + name) == bytes) << name;
    ASSERT_TRUE(succeeded(chhs("report a")));
    EXPECT_THAT(text("a/report.html"), HasSubstr("The permeability cannot be shown"));
    EXPECT_FALSE(exists(scratch_ / "a/permeability.png"));
}

TEST_F(FieldFileRun, AnOldRunResumesWithATableWhoseDecimalMarkIsInDoubt) {
    copy(std::filesystem::path(CHHS_SOURCE_DIR) / "tests/run/release_1_3/driven", scratch_ / "a",
         std::filesystem::copy_options::recursive);
    std::string table = "0;1;2;3;4;5\n";
    for (int row = 0; row < 12; ++row) table += fmt::format("1.000;2.000;3.000;1.000;{:.3f};1.000\n", 1.5 + row / 4.0);
    std::ranges::replace(table, '.', ',');  // the run's own values, as pandas writes them with a decimal comma
    scratch_.write("a/case.permeability.csv", table);
    ASSERT_TRUE(succeeded(chhs("resume a --set time.end=0.04")));
    EXPECT_EQ(column("a/series.csv", "time").back(), 0.04);
}

TEST_F(FieldFileRun, AnOldStudyGainsNoMemberFromAFileThatIsNowReadOtherwise) {
    for (const std::string kind : {"start", "permeability"}) {
        const std::string file =
            kind == "start" ? "initial={file=layers.asc, range=[1, 100]}" : "model.permeability.file=layers.asc";
        ASSERT_TRUE(succeeded(
            chhs(fmt::format("run layers.toml --out {} --set 'sweep.initial.seed=[1, 2]' --set '{}'", kind, file))));
        remove_all(scratch_ / kind / "runs/seed=2");
        ASSERT_TRUE(succeeded(chhs("resume " + kind)));
        remove_fingerprint(kind + "/runs/seed=1", kind);
        EXPECT_EQ(chhs("resume " + kind + " --set time.end=0.02").status == 0, kind == "start");
        remove_all(scratch_ / kind / "runs/seed=2");
        EXPECT_TRUE(failed_with(chhs("resume " + kind), 2, "the member seed=1 was made by chhs 1.3 or earlier"));
    }
}

TEST_F(FieldFileRun, TheCheckpointOfARefinedGridStartsAsItsFrameDoes) {
    scratch_.write("bubble.toml", R"toml(model = { epsilon = 0.7, gamma = 0.01 }
amr.levels = 2
time = { end = 0.01, step = 0.01 }
output.fields = ["phi"]
)toml");
    const std::string disc = "(x - 12)^2 + (y - 3)^2", ball = "(x - 3)^2 + y^2 + z^2";
    for (const auto& [cells, distance] : {std::pair("[64, 96]", disc), {"[36, 52]", disc}, {"[32, 48, 12]", ball}}) {
        const std::vector<std::string> grid{fmt::format("grid.cells={}", cells), fmt::format("grid.size={}", cells)};
        ASSERT_TRUE(succeeded(chhs(
            fmt::format("run bubble.toml --force --out a --set '{}' --set '{}' --set 'initial.phi=tanh(5 - sqrt({}))'",
                        grid[0], grid[1], distance))));
        Case setup = load_case(scratch_ / "bubble.toml", grid);
        ASSERT_LT(column("a/series.csv", "cells").back(), cell_count(setup.grid) / 2);
        std::vector<double> frame(cell_count(setup.grid)), start(frame.size());
        StateFileReader(scratch_ / "a/frames/000001.h5").source("phi")(all_layers(setup.grid), frame);
        setup.initial.file = scratch_ / "a/checkpoint.h5";
        for (const bool resample : {false, true}) {
            setup.initial.resample = resample;
            start_field(setup)(all_layers(setup.grid), start);
            EXPECT_TRUE(start == frame) << cells;
        }
    }
}

}  // namespace
}  // namespace chhs::test
