// The keys of a permeability file, and the way from its values to the grid.
#include <cmath>

#include "fields/rock_fixture.hpp"

namespace chhs::test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

class PermeabilityTest : public RockFixture {
protected:
    const Overrides resample{"model.permeability.resample=true"};
};

TEST_F(PermeabilityTest, AFinerGridKeepsEveryValueAndEveryJump) {
    EXPECT_THAT(rock_of("100 3\n0.1 7\n", with(resample, "grid.cells=[4, 4]")),
                ElementsAre(100, 100, 3, 3, 100, 100, 3, 3, 0.1, 0.1, 7, 7, 0.1, 0.1, 7, 7));
}

TEST_F(PermeabilityTest, AWiderCellTakesTheGeometricMeanByOverlap) {
    const std::string chequers = "1 100 4 4\n100 1 9 9\n2 2 1e-6 1\n2 2 1 1e-2\n";
    EXPECT_THAT(rock_of(chequers, with(resample, "grid.cells=[2, 2]")),
                Pointwise(DoubleNear(1e-13), Values{10, 6, 2, 0.01}));
    EXPECT_THAT(rock_of("1 8 27\n1 8 27\n", with(resample, "grid.cells=[2, 2]")),
                Pointwise(DoubleNear(1e-13), Values{2, 18, 2, 18}));
    EXPECT_THAT(survey_of(folder.write("k.txt", chequers), with(resample, "grid.cells=[2, 2]")).summary,
                HasSubstr("from 1e-06 to 100, with a geometric mean of 1.04664; resampled, they are from 0.01 to 10"));
}

TEST_F(PermeabilityTest, ResamplingAVolumeKeepsTheMeanOfTheLogarithm) {
    const Values values = rock_in(saved_rock("volume_depth.nc"), {resample[0], "grid.cells=[3, 7, 5]", brick[1]});
    double logarithms = 0;
    for (const double value : values) logarithms += std::log(value);
    EXPECT_NEAR(logarithms / 105, std::lgamma(25) / 24, 1e-13);
}

TEST_F(PermeabilityTest, AValueThatNoRockHasIsNotAveragedAway) {
    EXPECT_THAT(refused_text("1 1\n1 -999\n", resample),
                HasSubstr("above 0 in every cell, but is -999 in cell (1, 1)"));
    EXPECT_THAT(survey_of(folder.write("k.txt", "1 1\n1 1e30\n"), {"grid.cells=[2, 2]"}).warnings,
                ElementsAre(HasSubstr("marks a missing value")));
}

TEST_F(PermeabilityTest, ArrayAndResampleComeWithTheFileInEverySpelling) {
    const std::string file = folder / "a, b=c.npz",
                      table = "{ file = '" + file + "', array = 'k, z=', resample = true }";
    const Case setup = load(replaced(small_case, "[time]", "permeability = " + table + "\n[time]"));
    EXPECT_EQ(setup.model.permeability_file, file);
    EXPECT_EQ(setup.model.permeability_array, "k, z=");
    EXPECT_TRUE(setup.model.permeability_resample);
    EXPECT_EQ(load(to_toml(setup)), setup);
    EXPECT_EQ(load(small_case, {"model.permeability=" + table}), setup);
    EXPECT_EQ(load(small_case, {"model.permeability={file=k.npz,array=10}"}).model.permeability_array, "10");
    EXPECT_EQ(load(to_toml(setup), {"model.permeability=2"}), load(small_case, {"model.permeability=2"}));

    const Case start = load(small_case, {"initial.file=" + file, "initial.array=c"});
    EXPECT_EQ(start.initial.array, "c");
    EXPECT_EQ(load(to_toml(start)), start);
    EXPECT_EQ(load(to_toml(start), {"initial.phi=0"}), load(small_case));
}

TEST_F(PermeabilityTest, ArrayAndResampleNeedAFile) {
    EXPECT_THAT(refused(small_case, {"model.permeability.array=K"}), HasSubstr("applies to model.permeability.file"));
    EXPECT_THAT(refused(small_case, resample), HasSubstr("applies to model.permeability.file"));
    EXPECT_THAT(refused(small_case, {"initial.array=c"}), HasSubstr("applies to initial.file"));
    EXPECT_THAT(refused(small_case, {"initial.file=a", "initial.array=[1]"}), HasSubstr("the name of an array"));
}

TEST_F(PermeabilityTest, ASweepOverArraysSurveysEach) {
    const CaseFile sweep =
        open(small_case, with(with(square, "sweep.model.permeability.array=[horizontal, phi]"),
                              "model.permeability.file=" + saved_rock("bad_unknown_names.npz").string()));
    EXPECT_EQ(open(sweep.resolved_text()).member(1).setup, sweep.member(1).setup);
    std::string summaries;
    for (const FieldSurvey& survey : sweep.check_start_fields()) summaries += survey.summary;
    EXPECT_THAT(summaries, AllOf(HasSubstr("from 1 to 16"), HasSubstr("from 0.01 to 0.16")));
}

}  // namespace
}  // namespace chhs::test
