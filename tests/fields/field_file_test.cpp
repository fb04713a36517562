// The formats of start fields.
#include <fcntl.h>
#include <sys/file.h>

#include "case/start_fixture.hpp"
#include "hdf5/hdf5.hpp"
#include "output/posix_file.hpp"

namespace chhs::test {
namespace {

using testing::HasSubstr;

Values counted(std::size_t cells, double step) {
    Values values(cells);
    for (std::size_t cell = 0; cell < cells; ++cell) values[cell] = step * static_cast<double>(cell);
    return values;
}

class FieldFileTest : public StartFixture {
protected:
    std::filesystem::path frame(const char* dataset, hid_t type, const std::vector<hsize_t>& shape,
                                hid_t creation = H5P_DEFAULT) {
        auto path = folder / "frame.h5";
        const auto file = hdf5::open("create", H5Fcreate, path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
        const auto space =
            hdf5::open("create", H5Screate_simple, static_cast<int>(shape.size()), shape.data(), nullptr);
        const auto data =
            hdf5::open("create", H5Dcreate2, file, dataset, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
        const auto values = ramp(hdf5::call("count", H5Sget_simple_extent_npoints, space));
        hdf5::call("write", H5Dwrite, data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
        return path;
    }
};

TEST_F(FieldFileTest, ReadsNpyOfEitherWidthByteOrderAndLayout) {
    const auto values = ramp(222);
    Values by_columns;
    for (int x = 0; x < 3; ++x) {
        for (int y = 0; y < 2; ++y) {
            for (int z = 0; z < 37; ++z) by_columns.push_back(values[x + 3 * y + 6 * z]);
        }
    }
    const std::string shape = "(37, 2, 3)";
    for (const auto& bytes :
         {npy<double>(values, shape), npy<float>(values, shape, '>'), npy<double>(by_columns, shape, '>', true),
          npy<float>(by_columns, "(37L, 2L, 3L)", '<', true)}) {
        EXPECT_EQ(stored_in(folder.write("a.npy", bytes), box), values);
    }
    const Values flat{-2.5, 1.5, 5.5, -1.5, 2.5, 6.5, -0.5, 3.5, 7.5, 0.5, 4.5, 8.5};
    EXPECT_EQ(sample(with_file(folder.write("a.npy", npy<double>(flat, "(3, 4)", '<', true)))), ramp(12));
}

TEST_F(FieldFileTest, RefusesNpyThatCannotBeUsed) {
    const auto good = npy<double>(ramp(12), "(3, 4)");
    EXPECT_THAT(
        refused_file(folder.write("a.npy", npy<double>(ramp(12), "(4, 3)"))),
        HasSubstr("a.npy\": has shape (4, 3), but grid.cells = [4, 3] needs shape (3, 4), with x last: transpose it"));
    EXPECT_THAT(refused_file(folder.write("a.npy", npy<double>(ramp(12), "(12,)"))), HasSubstr("has shape (12)"));
    EXPECT_THAT(refused_file(folder.write("a.npy", replaced(good, "<f8", "<U8"))),
                HasSubstr("must hold real numbers or booleans"));
    EXPECT_THAT(refused_file(folder.write("a.npy", replaced(good, "(3, 4)", "(3, x)"))),
                HasSubstr("header is damaged"));
    EXPECT_THAT(refused_file(folder.write("a.npy", good.substr(0, good.size() - 1))),
                HasSubstr("holds 11 of its 12 values"));
    for (std::size_t size = 0; size < good.size(); ++size) {
        EXPECT_THAT(refused_file(folder.write("a.npy", good.substr(0, size))),
                    HasSubstr(size < 6 ? "damaged" : "cut short"));
    }
}

TEST_F(FieldFileTest, ReadsThePhiOfAFrame) {
    EXPECT_EQ(sample(with_file(frame("phi", H5T_IEEE_F64LE, {3, 4}))), ramp(12));
    EXPECT_EQ(stored_in(frame("phi", H5T_IEEE_F32BE, {37, 2, 3}), box), ramp(222));
}

TEST_F(FieldFileTest, RefusesFramesThatCannotBeUsed) {
    EXPECT_THAT(refused_file(frame("phi", H5T_IEEE_F64LE, {2, 3, 4})), HasSubstr("has shape (2, 3, 4), but"));
    EXPECT_THAT(refused_file(frame("phi", H5T_IEEE_F64LE, {1, 2, 3, 4})), HasSubstr("not that of a field"));
    EXPECT_THAT(refused_file(frame("mu", H5T_IEEE_F64LE, {3, 4})),
                HasSubstr("cannot tell which array is phi: it holds mu"));
    resize_file(folder / "frame.h5", 500);
    EXPECT_THAT(refused_file(folder / "frame.h5"), HasSubstr("cannot open it as HDF5"));
}

TEST_F(FieldFileTest, MatricesAsPeopleSaveThemGiveTheSameField) {
    const auto commas = replaced(matrix, ".", ",");
    const std::vector<std::string> saved{
        matrix,
        replaced(matrix, " ", ","),
        replaced(matrix, " ", ", "),
        replaced(replaced(matrix, " ", ";"), "\n", ";\r\n;;;;\r\n"),
        replaced(commas, " ", ";"),
        replaced(commas, " ", "\t"),
        '"' + replaced(replaced(commas.substr(0, commas.size() - 1), " ", "\",\""), "\n", "\"\n\"") + '"',
        "\xEF\xBB\xBF" + replaced(matrix, "\n", "\r"),
        "\xFF\xFE" + widened(replaced(matrix, " ", "\t"), 2, false),
        "Start at 20 \xB0\x43, run 2\n\nc1 c2 c3 c4\n" + matrix + "\n\n",
        "# 4 by 3\n% MATLAB\n" + replaced(matrix, "\n", "  # a row\n"),
        replaced(replaced(matrix, ".5", ".500D+00"), " 2.", "   +2."),
    };
    for (const auto& bytes : saved) EXPECT_EQ(sample(with_file(folder.write("a.csv", bytes)), 2), ramp(12)) << bytes;
}

TEST_F(FieldFileTest, AMatrixIn3DListsOnePlaneAfterTheOther) {
    const auto file = folder.write("a.txt", "-2.5 -1.5 -0.5\n0.5 1.5 2.5\n\n3.5 4.5 5.5\n6.5 7.5 8.5\n");
    EXPECT_EQ(sample(with_file(file, {"grid.cells=[3, 2, 2]", "grid.size=[1, 1, 1]"})), ramp(12));
}

TEST_F(FieldFileTest, RefusesMatricesThatCannotBeUsed) {
    const std::vector<std::pair<std::string, std::string>> wrong{
        {replaced(matrix, "3.5", "3.5x"), "a.txt:2: entry 3 is \"3.5x\", not a finite number"},
        {replaced(matrix, "-1.5", "NaN"), "a.txt:1: entry 2 is \"NaN\""},
        {replaced(matrix, "-1.5", "N/A"), "\": a.txt:1: entry 2 is \"N/A\""},
        {"(2.5) (1.5) (0.5) 0.5" + matrix.substr(matrix.find('\n')),
         "taken for a title (a.txt:1: entry 1 is \"(2.5)\""},
        {replaced(replaced(matrix, "3.5", ""), " ", ","), "a.txt:2: entry 3 is \"\""},
        {replaced(matrix, " 8.5", ""), "a.txt:3: this row has 3 numbers, but the first (a.txt:1) has 4"},
        {"0 1 2 4\n" + matrix, "has shape (4, 4), but grid.cells = [4, 3] needs shape (3, 4)"},
        {"", "holds no row of numbers"},
        {"PK\x03\x04", "zip archive"},
    };
    for (const auto& [bytes, cause] : wrong) EXPECT_THAT(refused_file(folder.write("a.txt", bytes)), HasSubstr(cause));
    EXPECT_THAT(refused_file(folder / "absent.txt"), HasSubstr("No such file"));
}

TEST_F(FieldFileTest, ASpreadsheetsErrorIsNoCommentOrTitle) {
    const auto commas = replaced(matrix, " ", ",");
    const std::vector<std::pair<std::string, std::string>> wrong{
        {replaced(commas, "-2.5", "#DIV/0!"), "a.csv:1: entry 1 is \"#DIV/0!\""},
        {replaced(matrix, "5.5", "#N/A"), "a.csv:3: entry 1 is \"#N/A\""},
        {replaced(replaced(matrix, "8.5", "#WERT!"), " ", ";"), "a.csv:3: entry 4 is \"#WERT!\""},
        {replaced(matrix, "4.5", "-1.#IND"), "a.csv:2: entry 4 is \"-1.#IND\""},
        {"#REF!,#REF!,#REF!,#REF!\n" + commas, "a.csv:1: entry 1 is \"#REF!\""},
        {"NA NA NA NA\n" + matrix, "a.csv:1: entry 1 is \"NA\""},
        {replaced(commas, "-2.5,-1.5", ",-1.7"), "a.csv:1: entry 1 is \"\""},
        {",0,1,2,3\n0,1,1,1,\n1,1,1,1,1\n2,1,1,1,1\n", "has 4 numbers, but the first (a.csv:2) has 3"},
        {",0,1,2,3\n0,#NUM!,1,1,1\n1,1,1,1,1\n2,1,1,1,1\n", "a.csv:2: entry 2 is \"#NUM!\""},
    };
    for (const auto& [bytes, cause] : wrong) EXPECT_THAT(refused_file(folder.write("a.csv", bytes)), HasSubstr(cause));
    for (const auto* comment : {"#NOTE!\n", "#DIV/0! was replaced by 0\n", "#1 2 3 4\n", "# 1 2 3 4\n"}) {
        EXPECT_EQ(stored_in(folder.write("a.csv", comment + commas)), ramp(12)) << comment;
    }
}

TEST_F(FieldFileTest, TheLabelsThatRWritesAreLeftOut) {
    const std::string csv =
        "\"\",\"V1\",\"V2\",\"V3\",\"V4\"\n\"1\",-2.5,-1.5,-0.5,0.5\n\"2\",1.5,2.5,3.5,4.5\n\"3\",5.5,6.5,7.5,8.5\n";
    const auto table = replaced(csv.substr(3), ",", " ");
    for (const auto& bytes : {csv, replaced(replaced(csv, ",", ";"), ".", ","), table,
                              replaced(replaced(table, " ", "\t"), "\"", ""), replaced(csv, "\n\"", "\n\"row ")}) {
        const auto file = folder.write("a.csv", bytes);
        EXPECT_EQ(stored_in(file), ramp(12)) << bytes;
        EXPECT_THAT(refusal([&] { stored_in(file, {"grid.cells=[5, 3]"}); }), HasSubstr("taken for labels")) << bytes;
    }
}

TEST_F(FieldFileTest, ARowThatCountsIsKeptWhereTheGridNeedsIt) {
    const auto file = folder.write("a.txt", "0 1 2 3\n1 0 0 0\n2 0 0 0\n");
    EXPECT_EQ(stored_in(file), (Values{0, 1, 2, 3, 1, 0, 0, 0, 2, 0, 0, 0}));
}

TEST_F(FieldFileTest, WhatNumpyH5pyPandasAndPillowSaveGivesTheSameField) {
    const Values mask{0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1};
    int read = 0;
    for (const auto& entry : std::filesystem::directory_iterator(saved_sample(""))) {
        const std::string name = entry.path().filename();
        SCOPED_TRACE(name);
        if (name.starts_with("levels")) {
            EXPECT_EQ(stored_in(entry), counted(12, 10));
            const auto halved = stored_in(entry, {"grid.cells=[2, 3]", "initial.resample=true"});
            EXPECT_EQ(halved, (Values{5, 25, 45, 65, 85, 105}));
            ++read;
        } else if (name.starts_with("volume")) {
            EXPECT_EQ(stored_in(entry, box), counted(222, 1));
            ++read;
        }
    }
    EXPECT_EQ(read, 19);
    EXPECT_EQ(stored_in(saved_sample("mask.npy")), mask);
    EXPECT_EQ(stored_in(saved_sample("mask.h5")), mask);
    EXPECT_EQ(stored_in(saved_sample("mask.png"))[5], 255);
    EXPECT_EQ(stored_in(saved_sample("sixteen_bits.png")), counted(12, 5000));
    EXPECT_EQ(stored_in(saved_sample("orange.png")), Values(12, 118.5));
}

TEST_F(FieldFileTest, ReadsNegativeIntegersOfEitherByteOrder) {
    const auto header = npy<float>({}, "(2, 2)");
    const auto values_of = [&](const std::string& type, const std::string& bytes) {
        return stored_in(folder.write("a.npy", replaced(header, "<f4", type) + bytes), {"grid.cells=[2, 2]"});
    };
    EXPECT_EQ(values_of("|i1", "\xFF\x01\x80\x7F"), (Values{-1, 1, -128, 127}));
    EXPECT_EQ(values_of(">i2", "\xFF\xFE\x01\x02\x80\x01\x7F\xFF"), (Values{-2, 258, -32767, 32767}));
    EXPECT_EQ(values_of("<u2", "\xFF\xFE\x01\x02\x80\x01\x7F\xFF"), (Values{65279, 513, 384, 65407}));
}

TEST_F(FieldFileTest, OtherFormatsAreNamedWithWhatToSaveInstead) {
    const std::vector<std::pair<std::string, std::string>> saved{
        {"bad.tif", "is a TIFF picture: save it as PNG"},
        {"bad.jpg", "is a JPEG picture: save it as PNG"},
        {"bad.gif", "is a GIF picture: save it as PNG"},
        {"bad.bmp", "is a BMP picture: save it as PNG"},
        {"bad_transparent.png", "has transparent pixels"},
        {"bad_lzf.h5", "filter 32000 (lzf), which is not installed: save it with gzip"},
        {"bad_two_arrays.npz", "it holds a, b; name one in initial.array"},
        {"bad_complex.npy", "type <c16"}};
    for (const auto& [name, cause] : saved) EXPECT_THAT(refused_file(saved_sample(name)), HasSubstr(cause));
    const std::vector<std::pair<std::string, std::string>> started{
        {"MATLAB 5.0 MAT-file, Platform: GLNXA64", "save it with -v7.3"},
        {replaced(read_file(saved_sample("levels.npz")), ".npy", ".xml"),
         "such as .xlsx or .ods: save the sheet as CSV"},
        {"# vtk DataFile Version 3.0\n", "is a VTK file"},
        {"\x1F\x8B\x08", "compressed with gzip"},
        {std::string("\x11\x22\x33\x44\0\0\0\0", 8), "in no format that chhs knows"}};
    for (const auto& [bytes, cause] : started) EXPECT_THAT(refused_file(folder.write("a", bytes)), HasSubstr(cause));
}

TEST_F(FieldFileTest, ADamagedArchiveOrPictureNeverGivesAnotherField) {
    const Case setup = with_file(folder / "a", {"initial.range=[-1, 1]"});
    const auto is_refused = [&](const std::string& bytes) {
        folder.write("a", bytes);
        try {
            EXPECT_EQ(sample(setup), counted(12, 10)) << testing::PrintToString(bytes);
            return false;
        } catch (const InputError&) {
            return true;
        }
    };
    for (const std::string name : {"levels.npz", "levels_among_others.npz", "levels_grey.png"}) {
        const std::string good = read_file(saved_sample(name));
        int refusals = 0;
        for (std::size_t at = 0; at < good.size(); ++at) {
            std::string flipped = good;
            flipped[at] ^= 4;
            refusals += is_refused(flipped) ? 1 : 0;
        }
        EXPECT_GT(refusals, 50) << name;
        EXPECT_TRUE(is_refused(good.substr(0, good.size() / 2))) << name;
    }
}

// A file that another holds locked fails just as one does on a file system without locks.
TEST_F(FieldFileTest, AnHdf5FileIsReadWithoutALock) {
    const auto file = frame("phi", H5T_IEEE_F64LE, {3, 4});
    const PosixFile other(file, O_RDWR);
    ASSERT_EQ(::flock(other.descriptor(), LOCK_EX | LOCK_NB), 0);
    EXPECT_EQ(stored_in(file), ramp(12));
}

TEST_F(FieldFileTest, EachChunkOfAnHdf5FileIsUnpackedOnce) {
    static int unpacked = 0;
    const auto count = [](unsigned flags, std::size_t, const unsigned*, std::size_t bytes, std::size_t*, void**) {
        unpacked += (flags & H5Z_FLAG_REVERSE) != 0 ? 1 : 0;
        return bytes;
    };
    const H5Z_class2_t counter{H5Z_CLASS_T_VERS, H5Z_FILTER_RESERVED, 1, 1, "counter", nullptr, nullptr, count};
    hdf5::call("register", H5Zregister, &counter);
    const auto creation = hdf5::open("create", H5Pcreate, H5P_DATASET_CREATE);
    hdf5::call("create", H5Pset_chunk, creation, 2, std::array<hsize_t, 2>{64, 512}.data());
    hdf5::call("create", H5Pset_filter, creation, counter.id, H5Z_FLAG_MANDATORY, 0, nullptr);
    const auto file = frame("phi", H5T_IEEE_F64LE, {128, 4096}, creation);

    unpacked = 0;
    check_start_field(with_file(file, {"grid.cells=[4096, 128]", "initial.range=[-1, 1]"}));
    EXPECT_EQ(unpacked, 2 * 8);
}

}  // namespace
}  // namespace chhs::test
