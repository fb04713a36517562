#include "study/convergence.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "run/program.hpp"

namespace chhs::test {
namespace {

using Converge = Program;
using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::ElementsAre;

constexpr const char* paper_case = CHHS_SOURCE_DIR "/inputs/convergence.toml";

std::vector<CauchyRow> table(const std::vector<std::string>& overrides, Refinement refinement, int levels) {
    std::vector<CauchyRow> rows;
    compare_levels(refinements(load_case(paper_case, overrides), refinement, levels), {BackendKind::cpu, 1},
                   [&](const CauchyRow& row) { rows.push_back(row); });
    return rows;
}

auto close_to(double value) { return DoubleNear(value, 1e-3 * value); }

TEST(Norms, IncludeTheFaceAcrossAPeriodicEdgeButNoWall) {
    const std::vector<double> field{0, 1, 2, 0, 1, 2};  // cells of 0.5 by 2
    EXPECT_THAT(norms({{3, 2}, {1.5, 4}, {Boundary::wall, Boundary::periodic}}, field),
                ElementsAre(std::sqrt(10), std::sqrt(10 + 16)));
    EXPECT_THAT(norms({{3, 2}, {1.5, 4}, {Boundary::periodic, Boundary::wall}}, field),
                ElementsAre(std::sqrt(10), std::sqrt(10 + 16 + 32)));
}

// The expected values come from a separate finite-difference implementation of the scheme.
TEST(CauchyTable, OfThePapersCaseMatchesTheReference) {
    const std::vector<CauchyRow> rows = table({}, Refinement::both, 3);
    ASSERT_EQ(rows.size(), 2);
    EXPECT_THAT(rows[0].differences,
                ElementsAre(close_to(4.851e-3), close_to(6.168e-2), close_to(4.698e-4), close_to(8.227e-3)));
    EXPECT_THAT(rows[1].differences,
                ElementsAre(close_to(3.092e-3), close_to(3.594e-2), close_to(2.551e-4), close_to(4.613e-3)));
    EXPECT_THAT(rows[0].rates, Each(::testing::IsNan()));
    EXPECT_NEAR(rows[1].rates[0], std::log2(4.851 / 3.092), 0.005);
}

TEST(CauchyTable, ShowsSecondOrderInSpaceAlone) {
    const CauchyRow row = table({"time.end=0.025"}, Refinement::space, 3).back();
    EXPECT_EQ(row.fine.time.step, row.coarse.time.step);
    EXPECT_THAT(row.rates, Each(DoubleNear(2, 0.1)));
}

TEST(CauchyTable, ShowsFirstOrderInTimeAlone) {
    const CauchyRow row = table({"grid.cells=[16, 16]", "time.step=0.0005"}, Refinement::time, 3).back();
    EXPECT_EQ(row.fine.grid, row.coarse.grid);
    EXPECT_THAT(row.rates, Each(DoubleNear(1, 0.1)));
}

TEST(CauchyTable, IsTheSameIn3DForACaseThatIsUniformAlongX) {
    const auto plane =
        table({"grid.cells=[6, 8]", "time.end=0.0125", "initial.phi=0.3 * cos(pi * x) * cos(2 * pi * y)"},
              Refinement::both, 2);
    const auto space = table({"grid.cells=[3, 6, 8]", "grid.size=[1, 1, 1]", "time.end=0.0125",
                              "initial.phi=0.3 * cos(pi * y) * cos(2 * pi * z)"},
                             Refinement::both, 2);
    EXPECT_THAT(space[0].differences, ::testing::Pointwise(DoubleNear(1e-6), plane[0].differences));
}

TEST_F(Converge, PrintsTheTableAndWritesItAsCsv) {
    const Outcome run =
        chhs("converge drop.toml --set initial.noise=0 --set time.end=0.002 --levels 3 --csv t.csv --backend cpu");
    ASSERT_TRUE(succeeded(run));
    EXPECT_EQ(occurrences(run.out, "28x38 - 56x76"), 1);
    EXPECT_THAT(column("t.csv", "fine_dt"), ElementsAre(0.0005, 0.00025));
    const std::vector<double> differences = column("t.csv", "p_h1");
    EXPECT_DOUBLE_EQ(column("t.csv", "p_h1_rate").back(), std::log2(differences[0] / differences[1]));
}

TEST_F(Converge, RefusesWhatCannotBeRefinedAndTakesTheOtherDirection) {
    ASSERT_TRUE(succeeded(chhs("run drop.toml --out a")));
    const std::string converge = "converge drop.toml --backend cpu --levels 2 --set time.end=0.002 ";
    const std::string smooth = converge + "--set initial.noise=0 ",
                      from_file = smooth + "--set initial.file=a/frames/000000.h5 ";
    EXPECT_TRUE(failed_with(chhs(converge), 2, "initial.noise cannot be refined in space"));
    EXPECT_TRUE(failed_with(chhs(from_file + "--refine space"), 2, "initial.file cannot be refined in space"));
    EXPECT_TRUE(failed_with(chhs(smooth + adaptive), 2, "adaptive steps cannot be refined in time"));
    EXPECT_TRUE(succeeded(chhs(converge + "--refine time")));
    EXPECT_TRUE(succeeded(chhs(from_file + "--refine time")));
    EXPECT_TRUE(succeeded(chhs(smooth + "--refine space" + adaptive)));
}

TEST_F(Converge, RefusesBadArgumentsBeforeAnyWork) {
    const std::string converge = "converge drop.toml --backend cpu --set initial.noise=0 ";
    const std::string before = text("drop.toml");
    EXPECT_TRUE(failed_with(chhs(converge + "--levels 1"), 2, "--levels"));
    EXPECT_TRUE(failed_with(chhs(converge + "--levels 16"), 2, "memory"));
    EXPECT_TRUE(failed_with(chhs(converge + "--csv nowhere/t.csv"), 2, "nowhere"));
    EXPECT_TRUE(failed_with(chhs(converge + "--csv drop.toml"), 2, "input"));
    EXPECT_EQ(text("drop.toml"), before);
}

}  // namespace
}  // namespace chhs::test
