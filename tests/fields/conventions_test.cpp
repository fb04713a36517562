// What netCDF, HDF5 and NumPy files say of themselves: their arrays, axes, packing and missing values.
#include "fields/orientation.hpp"
#include "fields/rock_fixture.hpp"

namespace chhs::test {
namespace {

class ConventionsTest : public RockFixture {};

TEST_F(ConventionsTest, EveryWayToSaveAFieldGivesThatFieldAsPermeabilityAndAsStart) {
    int read = 0;
    for (const auto& entry : std::filesystem::directory_iterator(saved_rock(""))) {
        const std::string name = entry.path().filename();
        const bool is_plane = name.starts_with("plane");
        if (!is_plane && !name.starts_with("volume")) continue;
        SCOPED_TRACE(name);
        const Overrides& grid = is_plane ? square : brick;
        const bool has_other_fields = name.find("mesh") != std::string::npos || name == "plane_lat_lon.npz";
        const std::string array = name == "plane_labels.h5"  ? "perm"
                                  : name.ends_with("grdecl") ? "PERMX"
                                  : has_other_fields         ? "K"
                                                             : "";
        EXPECT_EQ(rock_in(entry, grid), numbered(is_plane ? 16 : 24));
        EXPECT_EQ(stored_in(entry, with(grid, "initial.array='" + array + "'")), numbered(is_plane ? 16 : 24));
        EXPECT_THAT(survey_of(entry, grid).warnings, IsEmpty());
        ++read;
    }
    EXPECT_EQ(read, 33);
}

TEST_F(ConventionsTest, TheSurveyGivesTheRangeAndEachChangeThatWasMade) {
    EXPECT_EQ(survey_of(saved_rock("layers_y_falls.nc"), square).summary,
              "layers_y_falls.nc has 4 x 4 values from 1 to 100, with a geometric mean of 10; the array is K; its axis "
              "y was reversed");
    EXPECT_THAT(survey_of(saved_rock("layers_x_first.nc"), square).summary, HasSubstr("axes (x, y) were transposed"));
    EXPECT_THAT(survey_of(saved_rock("layers_packed.nc"), square).summary, HasSubstr("scale_factor = 0.01"));
}

TEST_F(ConventionsTest, AMissingValueIsRefusedWithItsCellAndItsMark) {
    const std::vector<std::pair<std::string, std::string>> marked{{"bad_fill.nc", "_FillValue"},
                                                                  {"bad_default_fill.nc", "default fill value"},
                                                                  {"bad_default_integer.nc", "default fill value"},
                                                                  {"bad_default_u2.nc", "default fill value"},
                                                                  {"bad_default_u4.nc", "default fill value"},
                                                                  {"bad_default_u8.nc", "default fill value"},
                                                                  {"bad_default_i8.nc", "default fill value"},
                                                                  {"bad_default_packed_byte.nc", "default fill value"},
                                                                  {"bad_missing_value.nc", "missing_value"},
                                                                  {"bad_valid_max.nc", "valid_max"},
                                                                  {"bad_no_data.asc", "NODATA_value"}};
    for (const auto& [name, mark] : marked) {
        const auto names_it = AllOf(HasSubstr("has no value in cell (2, 1)"), HasSubstr(mark));
        const auto file = saved_rock(name);
        EXPECT_THAT(refused_rock(file, square), names_it);
        EXPECT_THAT(refused_rock(file, {"model.permeability.resample=true"}), names_it);
        EXPECT_THAT(refusal([&] { stored_in(file, square); }), names_it);
    }
}

TEST_F(ConventionsTest, TheWhiteOfAMaskIsDataAndAByteThatMayBeMaskedGetsAWarning) {
    for (const auto& [name, white] : {std::pair("mask_u1.nc", 255), {"mask_u2.nc", 65535}}) {
        Values mask(16);
        mask[6] = white;
        EXPECT_EQ(stored_in(saved_rock(name), square), mask);
        EXPECT_THAT(open_field_file(saved_rock(name), load(small_case, square).grid).doubts, IsEmpty());
    }
    EXPECT_EQ(rock_in(saved_rock("doubtful_byte.nc"), square)[6], 255);
    EXPECT_THAT(survey_of(saved_rock("doubtful_byte.nc"), square).warnings,
                ElementsAre(AllOf(HasSubstr("255 is read as data"), HasSubstr("_FillValue"))));
}

// Release 1.3 read these as they are stored too, so its runs still resume.
TEST_F(ConventionsTest, AnUncertainOrientationIsReadAsStoredWithAWarning) {
    const std::vector<std::pair<std::string, std::string>> doubts{
        {"doubtful_layers.nc", "its axis layer may count from the top"},
        {"doubtful_names.nc", "its axes (i, j) are read as (y, x)"},
        {"doubtful_rotated.npz", "looks like a coordinate, but is not used"},
        {"doubtful_slope.npz", "its array height looks like a coordinate"},
        {"doubtful_length.npz", "its array y looks like a coordinate"},
        {"doubtful_unsorted.npz", "its array y looks like a coordinate"},
        {"doubtful_opposed.npz", "it runs opposite to y"}};
    for (const auto& [name, doubt] : doubts) {
        SCOPED_TRACE(name);
        const auto file = saved_rock(name);
        EXPECT_EQ(rock_in(file, square), numbered(16));
        EXPECT_THAT(survey_of(file, square).warnings, AllOf(testing::Not(IsEmpty()), testing::Each(HasSubstr(doubt))));
        EXPECT_FALSE(open_field_file(file, load(small_case, square).grid, {FieldRole::permeability}).interpreted);
    }
}

TEST_F(ConventionsTest, AxesThatNoBoxHasAreRefusedOrWarnedOf) {
    EXPECT_THAT(refused_rock(saved_rock("bad_unsorted.nc"), square), HasSubstr("y neither rises nor falls"));
    EXPECT_THAT(refused_rock(saved_rock("bad_times.nc"), brick), HasSubstr("save the field of one time"));
    EXPECT_THAT(survey_of(saved_rock("doubtful_uneven.nc"), square).warnings,
                ElementsAre(HasSubstr("y is unevenly spaced")));
    const std::vector<FileAxis> twice{axis_named("x"), axis_named("lon")};
    EXPECT_THAT(refusal([&] { oriented({{2, 2}, {}}, twice, 2); }), HasSubstr("two lie in one direction"));
}

TEST_F(ConventionsTest, ADatasetThatWasCopiedWithoutItsCoordinatesIsStillRead) {
    EXPECT_EQ(rock_in(saved_rock("layers_copied.h5"), square), rock_in(saved_rock("layers_x_first.nc"), square));
}

TEST_F(ConventionsTest, AProfileLiesAlongTheAxisThatItNames) {
    const Overrides profile{"model.permeability.array=K", "model.permeability.resample=true"};
    EXPECT_THAT(rock_in(saved_rock("profile_y.nc"), with(profile, "grid.cells=[2, 4]")),
                ElementsAre(1, 1, 2, 2, 3, 3, 4, 4));
    EXPECT_THAT(rock_in(saved_rock("profile_y.nc"), with(with(profile, "grid.cells=[2, 4, 2]"), "grid.size=[1, 1, 1]")),
                ElementsAre(1, 1, 2, 2, 3, 3, 4, 4, 1, 1, 2, 2, 3, 3, 4, 4));
}

TEST_F(ConventionsTest, APorosityIsNeverSilentlyTakenForThePermeability) {
    const auto file = saved_rock("bad_unknown_names.npz");
    EXPECT_THAT(refused_rock(file, square), HasSubstr("it holds phi, horizontal, vertical; name one in "
                                                      "model.permeability.array"));
    EXPECT_EQ(rock_in(file, with(square, "model.permeability.array=horizontal")), numbered(16));
    EXPECT_EQ(stored_in(file, with(square, "initial.array=horizontal")), numbered(16));
    EXPECT_THAT(refused_rock(file, with(square, "model.permeability.array=kx")), HasSubstr("has no array kx"));

    const auto porosity = saved_rock("doubtful_porosity.npz");
    EXPECT_THAT(survey_of(porosity, square).warnings, ElementsAre(HasSubstr("as a porosity is")));
    EXPECT_THAT(survey_of(porosity, with(square, "model.permeability.array=phi")).warnings, IsEmpty());
}

TEST_F(ConventionsTest, AnArrayIsNamedWithOrWithoutItsGroup) {
    for (const std::string name : {"porosity", "rock/porosity", "/rock/porosity", "Porosity"}) {
        EXPECT_EQ(rock_in(saved_rock("plane_labels.h5"), with(square, "model.permeability.array=" + name))[1], 0.02);
    }
    for (const auto& file : {saved_sample("levels_uint8.npy"), saved_sample("mask.png"), folder.write("a", matrix)}) {
        EXPECT_THAT(refusal([&] { stored_in(file, {"initial.array=c"}); }), HasSubstr("has no named arrays"));
    }
}

TEST_F(ConventionsTest, ValuesThatLieInAnotherFileAreRefused) {
    const std::vector<std::pair<std::string, std::string>> kinds{{"bad_virtual.h5", "a virtual dataset"},
                                                                 {"bad_link.h5", "a link to another file"},
                                                                 {"bad_external.h5", "in external storage"}};
    for (const auto& [name, kind] : kinds) {
        const auto file = saved_rock(name);
        EXPECT_THAT(refusal([&] { stored_in(file, square); }), AllOf(HasSubstr(kind), HasSubstr("in one file")));
        EXPECT_THAT(refused_rock(file, square), HasSubstr(kind));
    }
}

TEST_F(ConventionsTest, AFormatTooOldOrTooNewGetsAdvice) {
    EXPECT_THAT(refused_rock(saved_rock("bad_classic.nc"), square), HasSubstr("nccopy -k nc4"));
    std::string bytes = read_file(saved_rock("plane_lists.h5"));
    bytes.at(8) = 9;  // the version of the superblock
    EXPECT_THAT(refused_rock(folder.write("new.h5", bytes), square), HasSubstr("may be too new for HDF5"));
    EXPECT_THAT(refused_rock(folder.write("cut.h5", read_file(saved_rock("plane_lists.h5")).substr(0, 500)), square),
                testing::Not(HasSubstr("too new")));
}

// Large enough to be read in several blocks.
TEST(Orientation, ALargeVolumeThatIsTransposedAndReversedHasEachValueInItsCell) {
    const Shape shape{211, 199, 223};
    const LayerSource counts =
        layer_by_layer([](std::int64_t cell) { return static_cast<double>(cell); }, values_per_layer(shape));
    const std::vector<std::pair<std::vector<std::size_t>, std::vector<bool>>> changes{
        {{0, 2, 1}, {true, false, true}}, {{2, 0, 1}, {false, true, true}}, {{1, 2, 0}, {true, true, false}}};
    for (const auto& [order, reversed] : changes) {
        const StoredField field = rearranged({shape, counts}, order, reversed);
        Values values(values_per_layer(field.shape));
        for (const std::int64_t layer : {std::int64_t{0}, field.shape[0] - 1}) {
            field.source(layers_from(layer, 1), values);
            Values expected;
            for (std::int64_t cell = 0; cell < std::ssize(values); ++cell) {
                const std::array index{layer, cell / field.shape[2], cell % field.shape[2]};
                std::array<std::int64_t, 3> old{};
                for (int place = 0; place < 3; ++place) {
                    const auto axis = order[place];
                    old[axis] = reversed[axis] ? shape[axis] - 1 - index[place] : index[place];
                }
                expected.push_back(static_cast<double>((old[0] * shape[1] + old[1]) * shape[2] + old[2]));
            }
            EXPECT_TRUE(values == expected) << order[0] << " " << layer;
        }
    }
}

}  // namespace
}  // namespace chhs::test
