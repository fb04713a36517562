#include "case/case_fixture.hpp"

namespace chhs::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using SweepTest = CaseFixture;

const std::string study = small_case + R"([sweep]
"model.gamma" = [0, 0.06]
initial.seed = [1, 2, 3]
)";

std::vector<std::string> names(const CaseFile& file) {
    std::vector<std::string> all(file.member_count());
    for (std::size_t index = 0; index < all.size(); ++index) all[index] = file.member(index).name;
    return all;
}

TEST_F(SweepTest, TheLastKeyOfTheFileVariesFastest) {
    const auto file = open(study);
    EXPECT_THAT(file.swept_keys(), ElementsAre("model.gamma", "initial.seed"));
    EXPECT_THAT(names(file), ElementsAre("gamma=0_seed=1", "gamma=0_seed=2", "gamma=0_seed=3", "gamma=0.06_seed=1",
                                         "gamma=0.06_seed=2", "gamma=0.06_seed=3"));
    EXPECT_THAT(file.member(2).values, ElementsAre("0.0", "3"));
    EXPECT_EQ(file.member(4).setup, load(small_case, {"model.gamma=0.06", "initial.seed=2"}));
}

TEST_F(SweepTest, APlainCaseHasOneMember) {
    const auto file = open(small_case);
    EXPECT_FALSE(file.is_study());
    EXPECT_EQ(file.member_count(), 1);
    EXPECT_EQ(file.resolved_text(), to_toml(file.member(0).setup));
    EXPECT_THAT(refusal([&] { load(study); }), HasSubstr("this is a study"));
}

TEST_F(SweepTest, OverridesTakeKeysOutOfTheSweepAndPutThemIn) {
    EXPECT_THAT(names(open(study, {"initial.seed=9"})), ElementsAre("gamma=0", "gamma=0.06"));
    EXPECT_THAT(names(open(study, {"model.gamma=1", "sweep.\"initial.seed\"=[4,5]"})), ElementsAre("seed=4", "seed=5"));
    EXPECT_THAT(names(open(small_case, {"sweep.output.fields=[[phi,mu],[phi]]"})),
                ElementsAre("fields=phi+mu", "fields=phi"));
    EXPECT_THAT(names(open(small_case, {"sweep.time.end=[.5,2]"})), ElementsAre("end=0.5", "end=2"));
}

TEST_F(SweepTest, SeedsMayBeGivenAsRanges) {
    const auto seeds = [&](const std::string& value) { return small_case + "[sweep]\ninitial.seed = " + value; };
    EXPECT_THAT(names(open(seeds("'2..4'"))), ElementsAre("seed=2", "seed=3", "seed=4"));
    EXPECT_THAT(names(open(seeds("[9, '0 .. 1']"))), ElementsAre("seed=9", "seed=0", "seed=1"));
    EXPECT_EQ(names(open(study, {"sweep.initial.seed=1..3"})), names(open(study)));
    EXPECT_THAT(open(seeds("'2..4'")).resolved_text(), HasSubstr(R"("initial.seed" = "2..4")"));

    EXPECT_THAT(refused(seeds("2..4")), HasSubstr("goes in quotes"));
    EXPECT_THAT(refused(seeds("['1..3', 2]")), HasSubstr("lists 2 twice"));
    EXPECT_THAT(refused(seeds("'0..9223372036854775807'")), HasSubstr("at most 100,000"));
    for (const auto* range : {"'4..2'", "'1..'", "'1.5..3'", "'1:8'", "['8-1']"}) {
        EXPECT_THAT(refused(seeds(range)), HasSubstr("is \"first..last\"")) << range;
    }
}

TEST_F(SweepTest, NamesAreUniqueAndSafeForAnyValues) {
    const auto swept = [&](const std::string& lines) { return names(open(small_case + "[sweep]\n" + lines)); };
    EXPECT_THAT(swept("grid.cells = [[4, 3], [8, 6]]"), ElementsAre("cells=4x3", "cells=8x6"));
    EXPECT_THAT(swept("initial.phi = ['x / 2', -0.5]"), ElementsAre("phi=v1", "phi=v2"));
    EXPECT_THAT(swept("initial.file = ['a.npy', 'A.npy']"), ElementsAre("file=v1", "file=v2"));
    EXPECT_THAT(swept("time.tolerance = [0.5]\nsolver.tolerance = [1e-8]"),
                ElementsAre("time.tolerance=0.5_solver.tolerance=1e-08"));
}

TEST_F(SweepTest, TheResolvedTextGivesTheSameMembersFromAnotherFolder) {
    const std::vector<std::string> rests{
        "[sweep]\ntime.tolerance = [1e-3, 0]",
        "order = 1\n[initial]\npressure = 'zero'\n[sweep]\ntime.tolerance = [1e-3, 0]",
        "[sweep]\ntime.order = [2, 1]\nmodel.mobility = ['Degenerate', 2]",
        "[initial]\nphi = 'x'\n[sweep]\ninitial.file = ['a.npy', 'b.npy']",
        "[output]\nevery = 1\n[sweep]\noutput.times = [[], [0.5]]\nmodel.viscosity = [1, [1, 2]]"};
    for (const auto& rest : rests) {
        const auto first = open(small_case + rest, {"model.gamma=0.5"});
        const CaseFile again(folder.write("elsewhere/case.toml", first.resolved_text()));
        EXPECT_THAT(first.resolved_text(), HasSubstr("peclet = 1.0"));
        ASSERT_EQ(names(again), names(first)) << rest;
        for (std::size_t i = 0; i < first.member_count(); ++i)
            EXPECT_EQ(again.member(i).setup, first.member(i).setup) << rest;
    }
}

TEST_F(SweepTest, EveryMemberIsCheckedAtOnce) {
    EXPECT_THAT(refused(study + "model.peclet = [1, -1]"),
                HasSubstr(":14: model.peclet = -1: must be a number above 0"));
    EXPECT_THAT(refused(study + "model.peclet = 1"), HasSubstr("must be a list of one or more values"));
    EXPECT_THAT(refused(study + "model.peclet = []"), HasSubstr("must be a list of one or more values"));
    EXPECT_THAT(refused(study + "model.peclet = [1, 1.0]"), HasSubstr("lists 1.0 twice"));
    EXPECT_THAT(refused(study + "grid.boundary = ['wall', 'Wall']"), HasSubstr("lists \"wall\" twice"));
    EXPECT_THAT(refused(study + "initial.phi = ['x', 'w']"), HasSubstr("cannot read \"w\""));
    EXPECT_THAT(refused(study + "model.gamma = [1]"), HasSubstr("is already given at"));
}

TEST_F(SweepTest, AStudyHasAtMostAHundredThousandRuns) {
    std::string values = "[1";
    for (int value = 2; value <= 130; ++value) values += ", " + std::to_string(value);
    EXPECT_THAT(refused(study + "model.peclet = " + values + "]\ntime.end = " + values + "]"),
                HasSubstr("has 101400 runs, and a study may have at most 100,000"));
}

TEST_F(SweepTest, TheStartFieldOfEveryMemberCanBeChecked) {
    EXPECT_NO_THROW(open(study + "initial.phi = ['x', 'sqrt(x)']").check_start_fields());
    const auto file = open(study + "initial.phi = ['x', 'sqrt(0.5 - y)']");
    EXPECT_THAT(refusal([&] { file.check_start_fields(); }),
                HasSubstr("case.toml:14: initial.phi = \"sqrt(0.5 - y)\": must be finite"));
}

}  // namespace
}  // namespace chhs::test
