// Driven flows and porous media, as a user meets them.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "run/advice.hpp"
#include "run/program.hpp"

namespace chhs::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class FlowRun : public Program {
protected:
    FlowRun() {
        scratch_.write("flood.toml", R"toml([grid]
cells = [6, 12]
size = [0.6, 1.2]
[model]
epsilon = 0.1
peclet = 30
gamma = 0.01
viscosity = [0.1, 0.02]
permeability = { file = "k.csv" }
contact_angle = 70
[flow]
inflow = 1
growth = "0.2 * x"
[initial]
phi = "tanh((y - 0.4) / (sqrt(2) * epsilon))"
[time]
end = 0.8
step = 0.004
order = 2
[output]
every = 0.2
)toml");
        scratch_.write("k.csv", table("0.5"));
    }

    /// With this in the cell (4, 2).
    static std::string table(const std::string& value) {
        std::string text;
        for (int row = 0; row < 12; ++row) text += "1,2,3,1," + (row == 2 ? value : "1.5") + ",1\n";
        return text;
    }

    void expect_refusal(const std::string& settings, const std::string& words) {
        for (const char* command : {"check", "run --out a"}) {
            EXPECT_TRUE(failed_with(chhs(command + (" flood.toml " + settings)), 2, words)) << command;
            EXPECT_FALSE(exists(scratch_ / "a"));
        }
    }
};

TEST_F(FlowRun, RecordsItsBreakthroughAndShowsItsMedium) {
    ASSERT_TRUE(succeeded(chhs("run flood.toml --out a")));
    const auto outlet = column("a/series.csv", "outlet_phi"), drop = column("a/series.csv", "pressure_drop");
    EXPECT_GT(outlet.front(), 0.99);
    EXPECT_LT(outlet.back(), 0);
    EXPECT_LT(drop.back(), 0.7 * drop.front());
    EXPECT_NEAR(column("a/series.csv", "gained_volume").back(), 0.495, 0.015);
    for (const char* title :
         {"Permeability", ">K:  0.5<", ">3<", "Pressure drop", "Mean φ that leaves", "Volume gained"}) {
        EXPECT_THAT(text("a/report.html"), HasSubstr(title));
    }
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out b")));
    EXPECT_THAT(text("b/report.html"), Not(HasSubstr("Pressure drop")));
}

TEST_F(FlowRun, ResumesBitForBitFromItsOwnCopyOfThePermeability) {
    for (const std::string settings : {"", adaptive}) {
        scratch_.write("k.csv", table("0.5"));
        ASSERT_TRUE(succeeded(chhs("run flood.toml --force --out whole" + settings)));
        ASSERT_TRUE(succeeded(chhs("run flood.toml --force --out parts --set time.end=0.4" + settings)));
        remove(scratch_ / "k.csv");
        ASSERT_TRUE(succeeded(chhs("resume parts --set time.end=0.8")));
        EXPECT_TRUE(same_results("whole", "parts"));
    }
}

TEST_F(FlowRun, IsNotResumedWithAnotherFlowOrMedium) {
    ASSERT_TRUE(succeeded(chhs("run flood.toml --out a --set time.end=0.02")));
    for (const char* change : {"flow.inflow=2", "flow.drain=1", "model.contact_angle=90", "model.permeability=1",
                               "model.permeability.file=k.csv"}) {
        EXPECT_TRUE(failed_with(chhs(std::string("resume a --set time.end=0.04 --set ") + change), 2, "cannot resume"));
    }
    scratch_.write("a/case.permeability.csv", table("0.7"));
    EXPECT_TRUE(failed_with(chhs("resume a --set time.end=0.04"), 2, "the permeability is not the one"));
}

TEST_F(FlowRun, IsNotResumedWithItsPermeabilityRearranged) {
    const auto square = [](const auto& value) {
        std::string text;
        for (int y = 0; y < 6; ++y) {
            for (int x = 0; x < 6; ++x) text += fmt::format("{}{}", value(x, y), x < 5 ? ',' : '\n');
        }
        return text;
    };
    const auto original = [](int x, int y) { return 1 + x + 0.25 * y; };
    scratch_.write("k.csv", square(original));
    ASSERT_TRUE(succeeded(
        chhs("run flood.toml --out a --set time.end=0.02 --set 'grid.cells=[6, 6]' --set 'grid.size=[0.6, 0.6]'")));
    for (const std::string& changed :
         {square([&](int x, int y) { return original(y, x); }),
          square([&](int x, int y) { return original(x, 5 - y); }),
          square([&](int x, int y) { return original(y == 3 && x < 2 ? 1 - x : x, y); })}) {
        scratch_.write("a/case.permeability.csv", changed);
        const Files before = files_in("a");
        EXPECT_TRUE(failed_with(chhs("resume a --set time.end=0.04"), 2, "case.permeability.csv from a copy"));
        EXPECT_TRUE(files_in("a") == before);
    }
    scratch_.write("a/case.permeability.csv", square([&](int x, int y) { return original(x, y) * (1 + 1e-15); }));
    EXPECT_TRUE(succeeded(chhs("resume a --set time.end=0.04")));
}

TEST_F(FlowRun, GoesOnOnAFinerGridByTheCommandThatItOffers) {
    ASSERT_TRUE(succeeded(chhs("run flood.toml --out a --set time.end=0.02")));
    ASSERT_TRUE(succeeded(chhs(advised(chhs("resume a --set 'grid.cells=[12, 24]'").err))));
    EXPECT_NEAR(column("a-2/series.csv", "mass").front(), column("a/series.csv", "mass").back(), 1e-12);
}

TEST_F(FlowRun, CheckAndRunWarnOfAnInletInASolid) {
    for (const std::string command : {"check --backend cpu", "run --out a"}) {
        EXPECT_THAT(
            chhs(command + " flood.toml --set time.end=0.004 --set 'model.permeability=x + y < 0.15 ? 1e-6 : 1'").err,
            HasSubstr("16.7% of flow.inflow is forced through nearly impermeable cells"));
    }
}

TEST_F(FlowRun, IsSweptResumedAndConverged) {
    scratch_.write("k2.csv", table("7"));
    ASSERT_TRUE(
        succeeded(chhs("run flood.toml --out a --set time.end=0.02 --set 'sweep.flow.inflow=[1,2]' --set "
                       "'sweep.model.permeability.file=[\"k.csv\",\"k2.csv\"]'")));
    const Outcome longer = chhs("resume a --set time.end=0.04");
    EXPECT_TRUE(succeeded(longer));
    EXPECT_THAT(longer.err, Not(HasSubstr("unlike the study")));
    EXPECT_TRUE(failed_with(chhs("converge flood.toml"), 2, "model.permeability.file cannot be refined in space"));
    EXPECT_TRUE(succeeded(chhs("converge flood.toml --levels 3 --set time.end=0.02 --set 'model.permeability=1 + x'")));
}

TEST_F(FlowRun, BadInputIsRefusedBeforeAnyWork) {
    expect_refusal("--set 'model.permeability=x - 0.1'",
                   "must be finite and above 0 in every cell, but is -0.05 in cell (0, 0)");
    expect_refusal("--set model.permeability=0", "must be a number above 0, or a formula");
    expect_refusal("--set 'model.permeability={file=\"none.npy\"}'", "none.npy");
    expect_refusal("--set 'grid.cells=[12,6]'", "transpose it");
    expect_refusal("--set 'flow.injection=y - 1'", "must be finite and 0 or above in every cell");
    expect_refusal("--set 'flow.growth=1 / (x - x)'", "must be finite in every cell");
    expect_refusal("--set grid.boundary=periodic", "grid.boundary is periodic in y");
    expect_refusal("--set grid.boundary=periodic --set flow.inflow=0", "nowhere to go");
    expect_refusal("--set 'flow.drain=x > 5'", "nowhere to go");
    expect_refusal("--set solver.pressure=lagged", "needs the exact pressure");
    expect_refusal("--set model.contact_angle=180", "above 0 and below 180");
    expect_refusal("--set model.contact_angle=0", "above 0 and below 180");
    for (const char* value : {"0", "-1"}) {
        scratch_.write("k.csv", table(value));
        expect_refusal("", "in cell (4, 2)");
    }
}

TEST_F(FlowRun, WarnsWhereTheDragOfItsStepsHoldsBackFingers) {
    const std::string fine =
        "run flood.toml --force --out a --set time.order=1 --set 'grid.cells=[60,240]' --set 'grid.size=[0.6,2.4]' "
        "--set model.epsilon=0.01 --set model.permeability=1 --set time.end=0.05 --set model.contact_angle=90 --set "
        "time.step=0.002";
    EXPECT_THAT(chhs(fine).err, HasSubstr("waves on the front grow"));
    EXPECT_EQ(chhs(fine + " --set time.order=2 --set time.tolerance=1e-3").err, "");
}

TEST_F(FlowRun, WarnsOfAWellThatNoCellHolds) {
    EXPECT_THAT(chhs("run flood.toml --out a --set time.end=0.02 --set flow.inflow=0 --set flow.growth=0 --set "
                     "'flow.injection=x + y < 0.01'")
                    .err,
                HasSubstr("nothing flows in"));
}

}  // namespace
}  // namespace chhs::test
