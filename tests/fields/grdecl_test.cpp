// Eclipse's GRDECL files.
#include "fields/rock_fixture.hpp"

namespace chhs::test {
namespace {

class GrdeclTest : public RockFixture {
protected:
    const std::string permx = "PERMX\n1 2 3 4 5 6\n7 8 9 10 11 12\n/\n";

    /// The pillars of a grid of 4 x 3 cells, with these steps along I and J.
    static std::string pillars(int x_step, int y_step) {
        std::string text = "SPECGRID\n4 3 1 1 F /\nCOORD\n";
        for (int pillar = 0; pillar < 20; ++pillar) {
            const auto place = std::to_string(pillar % 5 * x_step) + ' ' + std::to_string(pillar / 5 * y_step);
            text.append(place).append(" 0 ").append(place).append(" 1\n");
        }
        return text + "/\n";
    }
};

TEST_F(GrdeclTest, PermxIsReadAsPetrelAndPeopleWriteIt) {
    const std::string from_petrel =
        "-- Format : Eclipse keywords (grid properties) (ASCII)\n-- Date : 1/2/2020\nNOECHO  -- Generated : Petrel\n\n"
        "PORO\n 12*0.2 /\nPERMX  -- Generated : Petrel\n-- Property name : K\n 1 2 3 4 5 6 7\n 8 9 10 11 12 /\n"
        "PERMY\n12*5 /\nACTNUM\n12*1 /\nECHO\n";
    const std::vector<std::string> saved{
        permx,
        replaced(from_petrel, "\n", "\r\n"),
        "permx 1 2 3 4 5 6 7 8 9 10 11 1*12/",
        "PERMX\n0.1E+01\t2.D0 3. 4 5 6 7 8 9 10 11 12 / all in mD\n",
        "GRID\nGRIDUNIT\nMETRES /\nDIMENS\n4 3 1 /\n" + permx +
            "COPY\n PERMX PERMZ /\n'PERMX' 'PERMY' /\n/\nMULTIPLY\nPERMZ 0.1\n/\n/\nPORO\n12*0.1 /\n",
        "BOX\n1 2 1 1 1 1 /\nPORO\n2*0.1 /\nENDBOX\n" + permx,
        "\xFF\xFE" + widened(permx, 2, false)};
    for (const auto& text : saved) EXPECT_EQ(rock_of(text), numbered(12)) << text;
    EXPECT_THAT(rock_of("PERMX\n3*7 2*7 1 6*1e-3\n/"),
                ElementsAre(7, 7, 7, 7, 7, 1, 1e-3, 1e-3, 1e-3, 1e-3, 1e-3, 1e-3));
    EXPECT_EQ(rock_of(permx + "PERMZ\n12*5 /", {"model.permeability.array=permz"}), Values(12, 5));
    EXPECT_EQ(stored_in(folder.write("s.inc", "SOIL\n12*1 /\n")), Values(12, 1));
}

TEST_F(GrdeclTest, TheFirstLayerIsAtTheTop) {
    const Values top_first{9, 10, 11, 12, 5, 6, 7, 8, 1, 2, 3, 4};
    EXPECT_EQ(rock_of("SPECGRID\n4 1 3 1 F /\n" + permx), top_first);
    EXPECT_EQ(rock_of("DIMENS\n1 4 3 /\n" + permx), top_first);
    EXPECT_EQ(rock_of(permx, {"grid.cells=[2, 2, 3]", "grid.size=[1, 1, 1]"}), top_first);
}

TEST_F(GrdeclTest, ThePillarsTellNorthAndEast) {
    const Values south_last{9, 10, 11, 12, 5, 6, 7, 8, 1, 2, 3, 4};
    EXPECT_EQ(rock_of(pillars(10, 10) + permx), numbered(12));
    EXPECT_EQ(rock_of(pillars(10, -10) + permx), south_last);
    EXPECT_THAT(rock_of(pillars(-10, 10) + permx), ElementsAre(4, 3, 2, 1, 8, 7, 6, 5, 12, 11, 10, 9));
    EXPECT_EQ(rock_of("MAPAXES\n500 6000 500 7000 1500 7000 /\n" + pillars(10, 10) + permx), south_last);
}

TEST_F(GrdeclTest, AGridOfItsOwnMayBeResampled) {
    const std::string text = "SPECGRID\n2 1 1 /\nPERMX\n3 5 /\n";
    EXPECT_THAT(refused_text(text), HasSubstr("set model.permeability.resample = true"));
    EXPECT_THAT(rock_of(text, {"grid.cells=[4, 2]", "model.permeability.resample=true"}),
                ElementsAre(3, 3, 5, 5, 3, 3, 5, 5));
}

TEST_F(GrdeclTest, WhatWouldGiveAnotherRockIsRefused) {
    const std::vector<std::pair<std::string, std::string>> wrong{
        {"PERMX\n11*1 /", "PERMX has 11 values, but grid.cells = [4, 3] makes 12 cells"},
        {"DIMENS\n4 3 2 /\n" + permx, "its own grid has 24 cells"},
        {"PERMX\n12*1\n", "may be cut short"},
        {"PERMX\n12*1\nPORO\n12*1 /", "k.txt:3: PERMX has no /"},
        {replaced(permx, " 8 ", " 8,5 "), "k.txt:3: PERMX holds \"8,5\""},
        {"PERMX\n6*1 2* 4*1 /", "has no value in cell (2, 1)"},
        {permx + "ACTNUM\n6*1 0 5*1 /", "has no value in cell (2, 1)"},
        {permx + permx, "a second time"},
        {permx + "MULTIPLY\nPERMZ 2 /\n'PERMX' 10 /\n/", "k.txt:7: PERMX is changed by MULTIPLY"},
        {permx + "EQUALS\nPERMX 1e-3 1 4 2 2 1 1 /\n/", "is changed by EQUALS"},
        {permx + "PERMY\n12*3 /\nCOPY\nPERMY PERMX /\n/", "is changed by COPY"},
        {"PORO\n12*0.2 /\nEQUALS\nPERMX 100 /\n/", "PERMX is changed by EQUALS"},
        {"BOX\n1 4 1 3 2 2 /\n" + permx, "for a BOX"},
        {"DIMENS\n4 3 1 /\nINCLUDE\n'perm.inc' /\n", "give that file"},
        {"PORO\n12*0.2 /\nNTG\n12*1 /", "it holds NTG, PORO"}};
    for (const auto& [text, cause] : wrong) EXPECT_THAT(refused_text(text), HasSubstr(cause));
}

TEST_F(GrdeclTest, WhatIsNotUsedIsNamed) {
    const FieldSurvey survey = survey_of(folder.write("k.inc", permx + "PERMZ\n12*1 /\nDXV\n1 1 2 4 /\nDY\n12*3 /"));
    EXPECT_THAT(survey.summary, AllOf(HasSubstr("the array is PERMX"), HasSubstr("not used: PERMZ")));
    EXPECT_THAT(survey.warnings, ElementsAre(HasSubstr("differ in DXV, but")));
}

TEST_F(GrdeclTest, ATableWithATitleIsNotTakenForOne) {
    for (const std::string title :
         {"PERMX\n", "RUN 1/2\n", "K in m^2 / 1e-15\n", "Rock\n4*3 cells\n", "Rock\n1/2/2020, dry\n"}) {
        const auto file = folder.write("k.txt", title + "1 2 3 4\n5 6 7 8\n9 10 11 12\n");
        EXPECT_EQ(rock_in(file), numbered(12)) << title;
    }
}

}  // namespace
}  // namespace chhs::test
