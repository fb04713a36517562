// ASCII rasters, lists that wrap, labelled tables and thousands separators.
#include "fields/rock_fixture.hpp"

namespace chhs::test {
namespace {

class TextFieldTest : public RockFixture {
protected:
    const std::string esri = "ncols 4\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 30\n";
    const std::string north_first = "9 10 11 12\n5 6 7 8\n1 2 3 4\n";

    static std::string wrapped(int count, int per_line) {
        std::string text;
        for (int value = 1; value <= count; ++value)
            text += std::to_string(value) + (value % per_line == 0 ? '\n' : ' ');
        return text;
    }

    /// The two numbers of a table of 2 x 2 cells whose rows are alike.
    Values row_of(const std::string& line) {
        const Values values = rock_of(line + '\n' + line, {"grid.cells=[2, 2]"});
        return {values[0], values[1]};
    }
};

TEST_F(TextFieldTest, ARasterHasNorthAtTheTop) {
    const std::vector<std::string> saved{
        esri + north_first,
        "NCOLS\t4\r\nNROWS\t3\r\nXLLCENTER\t1,5\r\nYLLCENTER\t2,5\r\nCELLSIZE\t0,25\r\nNODATA_VALUE\t-9999\r\n" +
            replaced(north_first, " ", ",000 "),
        replaced(esri, "cellsize 30", "dx 1\ndy 2\nNODATA_value nan") + "9 10 11 12 5 6 7\n8 1 2 3 4",
        replaced(esri + north_first, " ", ","),
        "north: 3\nsouth: 0\neast: 4\nwest: 0\nrows:3\ncols: 4\n" + north_first};
    for (const auto& text : saved) {
        EXPECT_EQ(rock_of(text), numbered(12)) << text;
        EXPECT_EQ(stored_in(folder / "k.txt"), numbered(12)) << text;
    }
}

TEST_F(TextFieldTest, ARasterIsHeldToItsHeader) {
    const std::vector<std::pair<std::string, std::string>> wrong{
        {esri + "NODATA_value 7\n" + north_first, "has no value in cell (2, 1)"},
        {esri + replaced(north_first, "9", "-9999.0"), "has no value in cell (0, 2)"},
        {"north: 3\nrows: 3\ncols: 4\n" + replaced(north_first, "9", "*"), "has no value in cell (0, 2)"},
        {esri + north_first + "1", "holds 13 values, but its header gives 3 rows of 4"},
        {esri + replaced(north_first, "7", "x"), "k.txt:7: entry 3 is \"x\""},
        {replaced(esri, "nrows 3\n", "") + north_first, "no number for nrows"},
        {replaced(replaced(esri, "ncols 4", "ncols 6"), "nrows 3", "nrows 2") + north_first, "has shape (2, 6)"}};
    for (const auto& [text, cause] : wrong) EXPECT_THAT(refused_text(text), HasSubstr(cause));
}

TEST_F(TextFieldTest, AListMayWrapAnywhere) {
    for (const int per_line : {1, 2, 5, 6, 7, 12}) {
        EXPECT_EQ(rock_of("K in mD\n" + wrapped(12, per_line)), numbered(12)) << per_line;
        EXPECT_EQ(stored_in(folder / "k.txt"), numbered(12)) << per_line;
    }
    for (const int per_line : {1, 4, 5, 6, 12, 24}) EXPECT_EQ(rock_of(wrapped(24, per_line), brick), numbered(24));
    EXPECT_EQ(rock_of("1 2 3\n4\n5 6 7\n8\n9 10 11\n12\n"), numbered(12));
    EXPECT_EQ(rock_of(wrapped(12, 1), {"model.permeability.resample=true"}), numbered(12));
}

TEST_F(TextFieldTest, ATableOfAnotherShapeIsNeverSilentlyTakenForAList) {
    const auto table = [](int count, int per_line) { return "7" + wrapped(count, per_line); };  // no row of labels
    EXPECT_THAT(refused_text(table(12, 3)), AllOf(HasSubstr("transpose it"), HasSubstr("a line of its own")));
    EXPECT_THAT(refused_text(table(1024, 64), {"grid.cells=[32, 32]"}), HasSubstr("has shape (16, 64)"));
    EXPECT_THAT(refused_text("1 2 3 4\n5 6 7\n8 9 10 11 12\n"), HasSubstr("k.txt:2: this row has 3 numbers"));
    const auto file = folder.write("k.txt", table(12, 6));
    EXPECT_THAT(survey_of(file).warnings, ElementsAre(HasSubstr("2 lines of 6 numbers were read as one list")));
    EXPECT_THAT(survey_of(file, {"model.permeability.resample=true"}).summary, HasSubstr("has 6 x 2 values"));
    EXPECT_THAT(survey_of(folder.write("k.txt", wrapped(12, 5))).warnings, IsEmpty());
}

TEST_F(TextFieldTest, AListOfAnotherLengthIsToldWhatItMayBe) {
    EXPECT_THAT(refused_text(wrapped(11, 5)), HasSubstr("as a list it has 11 numbers, and the grid has 12 cells"));
    EXPECT_THAT(refused_text(wrapped(72, 6), {brick[0], brick[1]}), HasSubstr("as SPE10 does"));
    EXPECT_THAT(refused_text(wrapped(36, 3)), HasSubstr("keep only the column of values"));
    EXPECT_THAT(refused_text("X Y K\n" + wrapped(60, 3), {"model.permeability.resample=true"}),
                HasSubstr("lists points"));
}

TEST_F(TextFieldTest, LabelsThatFallTurnTheTableOver) {
    const std::string table = ",0,1,2,3\n0.625,9,10,11,12\n0.375,5,6,7,8\n0.125,1,2,3,4\n";
    for (const std::string corner : {"", "y", "northing"}) EXPECT_EQ(rock_of(corner + table), numbered(12));
    EXPECT_EQ(rock_of("depth,0,1,2,3\n100,9,10,11,12\n110,5,6,7,8\n120,1,2,3,4\n"), numbered(12));
    EXPECT_EQ(rock_of(",30,20,10,0\n0,4,3,2,1\n1,8,7,6,5\n2,12,11,10,9\n"), numbered(12));
    EXPECT_THAT(refused_text("x,0,1\n0,1,2\n1,3,4\n", {"grid.cells=[2, 2]"}), HasSubstr("rows may be along x"));
}

TEST_F(TextFieldTest, ThousandsAreGroupedWhereTheTableShowsIt) {
    EXPECT_THAT(row_of(R"("1,250","2,500.5")"), ElementsAre(1250, 2500.5));
    EXPECT_THAT(row_of("1,250\t2,500,000"), ElementsAre(1250, 2.5e6));
    EXPECT_THAT(row_of("1.250;2.500,5"), ElementsAre(1250, 2500.5));
    EXPECT_THAT(row_of("1.250;2.500.000"), ElementsAre(1250, 2.5e6));
    EXPECT_THAT(row_of("100,200"), ElementsAre(100, 200));
}

TEST_F(TextFieldTest, ThreeDecimalsAreDecimalsWhereTheTableShowsIt) {
    for (const char* line : {"1,250\t0,125", "1,250;0,1250", "1.250 0.125"})
        EXPECT_THAT(row_of(line), ElementsAre(1.25, 0.125));
    for (const char* line : {"1,250;125,000", "1.250,125", "1.250 125.000"})
        EXPECT_THAT(row_of(line), ElementsAre(1.25, 125));
    const auto pure_fluids = folder.write("phi.txt", "1,000\t-1,000\n-1,000\t1,000\n");
    EXPECT_THAT(sample(with_file(pure_fluids, {"grid.cells=[2, 2]"})), ElementsAre(1, -1, -1, 1));
}

TEST_F(TextFieldTest, ANumberThatMayBeEitherIsRefusedWhereDecimalsAreImplausible) {
    for (const char* line : {R"("1,250",125)", "1,250\t125", "1,250\t12.5", "1.250;12,5", "1.250;1,250"}) {
        EXPECT_THAT(refusal([&] { row_of(line); }), AllOf(HasSubstr("k.txt:1: "), HasSubstr("may be 1250 or 1.25")));
    }
}

TEST_F(TextFieldTest, DecimalsThatOnlyACustomSuggestsGetAWarning) {
    const auto warnings = [&] { return survey_of(folder / "k.txt", {"grid.cells=[2, 2]"}).warnings; };
    for (const char* line : {"1.125\t2", "1.125;2", "1,125;2", "1,125\t2", "1,125;2,000", "1,125\t2,000", "1.125 2.000",
                             R"("1,125","2,000")", R"("1,125",2)"}) {
        EXPECT_THAT(row_of(line), ElementsAre(1.125, 2)) << line;
        EXPECT_THAT(warnings(), ElementsAre(AllOf(HasSubstr("may be 1125 or 1.125"), HasSubstr("to settle it"))));
    }
    for (const char* line : {"1.250\t125", "1.250;125", "1,250;125", "1.250,125"}) {
        EXPECT_THAT(row_of(line), ElementsAre(1.25, 125)) << line;
        EXPECT_THAT(warnings(), ElementsAre(HasSubstr("may be 1250 or 1.25")));
    }
    for (const char* line : {"1.125,2", "1.125, 2.000", "1,125;2,0", "1.1250\t2"}) {
        EXPECT_THAT(row_of(line), ElementsAre(1.125, 2)) << line;
        EXPECT_THAT(warnings(), IsEmpty()) << line;
    }
}

TEST_F(TextFieldTest, LabelsSayNothingOfTheDecimalMark) {
    const std::string row = "1,250;2,500;3,750;5,000\n";
    const std::string header = "0;1;2;3\n" + row + row + row, index = "0;" + row + "1;" + row + "2;" + row;
    for (const std::string& text :
         {header, index, replaced(header, ",", "."), replaced(header, ";", "\t"), replaced(index, ";", "\t")}) {
        EXPECT_THAT(rock_of(text), ElementsAre(1.25, 2.5, 3.75, 5, 1.25, 2.5, 3.75, 5, 1.25, 2.5, 3.75, 5)) << text;
        EXPECT_FALSE(open_field_file(folder / "k.txt", load(small_case).grid).interpreted);
    }
}

TEST_F(TextFieldTest, ColumnsThatAreNamedAfterOneAxisAreAGridAndNoListOfPoints) {
    for (const std::string header : {"row,col0,col1,col2,col3\n", "y,x0,x1,x2,x3\n"}) {
        EXPECT_EQ(rock_of(header + "0,1,2,3,4\n1,5,6,7,8\n2,9,10,11,12\n"), numbered(12));
        EXPECT_FALSE(open_field_file(folder / "k.txt", load(small_case).grid).interpreted);
    }
    EXPECT_EQ(rock_of("y,x0,x1,x2,x3\n2.5,9,10,11,12\n1.5,5,6,7,8\n0.5,1,2,3,4\n"), numbered(12));
    EXPECT_THAT(refused_text("row,col,K\n" + wrapped(36, 3)), HasSubstr("lists points"));
}

TEST_F(TextFieldTest, APandasSeriesIsAList) {
    std::string indexed;
    for (int line = 0; line < 12; ++line) indexed += std::to_string(line) + ',' + std::to_string(line + 1) + '\n';
    for (const std::string& text : {"0\n" + wrapped(12, 1), ",0\n" + indexed, ",K\n" + indexed, indexed}) {
        EXPECT_EQ(rock_of(text), numbered(12)) << text;
        EXPECT_EQ(rock_of(text, {"model.permeability.resample=true"}), numbered(12)) << text;
    }
}

TEST_F(TextFieldTest, AListForAnotherGridIsNeverSilentlyStretchedAsAProfile) {
    const Overrides finer{"grid.cells=[8, 6]"}, resampled = with(finer, "model.permeability.resample=true");
    for (const auto& [per_line, axis] : {std::pair(1, "y"), {12, "x"}}) {
        const auto file = folder.write("k.txt", "7" + wrapped(12, per_line));
        const std::string profile = std::string("a profile along ") + axis;
        EXPECT_THAT(refused_rock(file, finer),
                    AllOf(HasSubstr("cells of another grid"), HasSubstr("only if it is " + profile)));
        EXPECT_THAT(survey_of(file, resampled).warnings, testing::Contains(HasSubstr("are read as " + profile)));
    }
    EXPECT_THAT(survey_of(folder.write("k.txt", wrapped(6, 1)), resampled).warnings,
                testing::Not(testing::Contains(HasSubstr("profile"))));
}

}  // namespace
}  // namespace chhs::test
