#include "case/start_field.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "case/case_fixture.hpp"
#include "case/hdf5.hpp"

namespace chhs::test {
namespace {

using testing::HasSubstr;
using Values = std::vector<double>;

/// Asks for the layers last first, which no reader may mind.
Values sample(const Case& setup, std::int64_t at_a_time = 1) {
    const auto source = start_field(setup);
    const auto layer_size = cells_per_layer(setup.grid);
    Values values(cell_count(setup.grid));
    for (auto end = setup.grid.cells.back(); end > 0; end -= at_a_time) {
        const auto count = std::min(at_a_time, end);
        source({end - count, count}, std::span(values).subspan((end - count) * layer_size, count * layer_size));
    }
    return values;
}

/// Each cell holds its own index, less 2.5.
Values ramp(std::size_t cells) {
    Values values(cells);
    std::iota(values.begin(), values.end(), -2.5);
    return values;
}

template <class Real>
std::string npy(const Values& values, const std::string& shape, char order = '<', bool fortran = false) {
    const auto header = "{'descr': '" + std::string(1, order) + 'f' + std::to_string(sizeof(Real)) +
                        "', 'fortran_order': " + (fortran ? "True" : "False") + ", 'shape': " + shape + ", }\n";
    auto bytes = std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header;
    for (const double value : values) {
        auto raw = std::bit_cast<std::array<char, sizeof(Real)>>(static_cast<Real>(value));
        if ((order == '>') != (std::endian::native == std::endian::big)) std::ranges::reverse(raw);
        bytes.append(raw.begin(), raw.end());
    }
    return bytes;
}

const std::string matrix = "-2.5 -1.5 -0.5 0.5\n1.5 2.5 3.5 4.5\n5.5 6.5 7.5 8.5\n";
const std::vector<std::string> box{"grid.cells=[3, 2, 37]", "grid.size=[3, 4, 37]"};

class StartFieldTest : public CaseFixture {
protected:
    Values of_formula(const std::string& formula) { return sample(load(small_case, {"initial.phi=" + formula})); }

    Case with_file(const std::filesystem::path& file, std::vector<std::string> overrides = {}) {
        overrides.push_back("initial.file=" + file.string());
        return load(small_case, overrides);
    }

    std::string refused_file(const std::filesystem::path& file) {
        return refusal([&] { check_start_field(with_file(file)); });
    }

    std::filesystem::path frame(const char* dataset, hid_t type, const std::vector<hsize_t>& shape) {
        auto path = folder / "frame.h5";
        const auto file = hdf5::open("create", H5Fcreate, path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
        const auto space =
            hdf5::open("create", H5Screate_simple, static_cast<int>(shape.size()), shape.data(), nullptr);
        const auto data =
            hdf5::open("create", H5Dcreate2, file, dataset, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
        const auto values = ramp(hdf5::call("count", H5Sget_simple_extent_npoints, space));
        hdf5::call("write", H5Dwrite, data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
        return path;
    }
};

TEST_F(StartFieldTest, AFormulaIsEvaluatedAtCellCentres) {
    EXPECT_EQ(of_formula("4 * x + 16 * y - 5"), ramp(12));
    EXPECT_EQ(sample(load(small_case, {box[0], box[1], "initial.phi=x + 1.5 * y + 6 * z - 7.5"}), 5), ramp(222));
}

TEST_F(StartFieldTest, FormulasMeanWhatTheyDoInMathematics) {
    const std::vector<std::pair<std::string, double>> formulas{{"pi", std::numbers::pi},
                                                               {"_pi", std::numbers::pi},
                                                               {"epsilon", 0.25},
                                                               {"-0.05", -0.05},
                                                               {"-2^2", -4},
                                                               {"2^3^2", 512},
                                                               {"1/2", 0.5},
                                                               {"3 * cos  ( abs (0))", 3},
                                                               {"log(10)", std::log(10.0)},
                                                               {"x > 0 && y != 0 ? max(1, 2) : 3", 2},
                                                               {"1" + std::string(9997, ' ') + "+1", 2}};
    for (const auto& [formula, value] : formulas) EXPECT_EQ(of_formula(formula), Values(12, value)) << formula;
}

TEST_F(StartFieldTest, FormulasKnowTheFunctionsOfTheManual) {
    const std::vector<std::pair<std::string, double>> formulas{
        {"asin(sin(0.5)) + acos(cos(0.5)) + atan(tan(0.5))", 1.5},
        {"asinh(sinh(0.5)) + acosh(cosh(0.5)) + atanh(tanh(0.5))", 1.5},
        {"ln(exp(2)) + log2(8) + log10(1e4)", 9},
        {"sqrt(abs(-9)) * sign(-2) + rint(1.6) * min(5, 4)", 5},
        {"atan2(1, -1) / pi", 0.75}};
    for (const auto& [formula, value] : formulas) EXPECT_NEAR(of_formula(formula)[0], value, 1e-14) << formula;
}

TEST_F(StartFieldTest, AValueThatIsNotFiniteIsRefusedWithItsCell) {
    EXPECT_THAT(
        refusal([&] { of_formula("sqrt(1.4 - x - y)"); }),
        HasSubstr("initial.phi = \"sqrt(1.4 - x - y)\": must be finite in every cell, but is NaN in cell (3, 2), "
                  "at (x, y) = (0.875, 0.625)"));
    auto values = ramp(12);
    values[6] = INFINITY;
    EXPECT_THAT(refused_file(folder.write("a.npy", npy<double>(values, "(3, 4)"))),
                HasSubstr("infinite in cell (2, 1)"));
}

TEST_F(StartFieldTest, NoiseIsUniformAndDependsOnlyOnSeedAndCell) {
    auto setup = load(small_case, {"grid.cells=[300, 200]", "initial.phi=1", "initial.noise=0.5"});
    const auto values = sample(setup, 200);
    EXPECT_EQ(sample(setup, 7), values);
    std::array<int, 10> histogram{};
    for (const double value : values) ++histogram.at(static_cast<std::size_t>(std::floor((value - 0.5) * 10)));
    for (const int count : histogram) EXPECT_NEAR(count, 6000, 4 * std::sqrt(6000 * 0.9));

    setup.initial.seed = 2;
    const auto other = sample(setup, 200);
    const auto product = [](double a, double b) { return 12 * (a - 1) * (b - 1) / 60000; };
    EXPECT_NEAR(std::inner_product(values.begin(), values.end(), other.begin(), 0.0, std::plus{}, product), 0,
                4 / std::sqrt(60000));
}

TEST_F(StartFieldTest, NoiseIsThePublishedPhiloxSequence) {
    const double known_answer = 0xca00a0459843d731p-63 - 1;  // Philox2x64-10 of counter 0 and key 0, from Random123
    EXPECT_NEAR(sample(load(small_case, {"initial.noise=1", "initial.seed=0"}))[0], known_answer, 1e-15);
}

TEST_F(StartFieldTest, NoiseIsAddedToAFile) {
    const auto from_formula = load(small_case, {"initial.phi=4 * x + 16 * y - 5", "initial.noise=0.1"});
    EXPECT_EQ(sample(with_file(folder.write("a.txt", matrix), {"initial.noise=0.1"})), sample(from_formula));
}

TEST_F(StartFieldTest, ReadsNpyOfEitherWidthByteOrderAndLayout) {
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
        EXPECT_EQ(sample(with_file(folder.write("a.npy", bytes), box), 5), values);
    }
    const Values flat{-2.5, 1.5, 5.5, -1.5, 2.5, 6.5, -0.5, 3.5, 7.5, 0.5, 4.5, 8.5};
    EXPECT_EQ(sample(with_file(folder.write("a.npy", npy<double>(flat, "(3, 4)", '<', true)))), ramp(12));
}

TEST_F(StartFieldTest, RefusesNpyThatCannotBeUsed) {
    const auto good = npy<double>(ramp(12), "(3, 4)");
    EXPECT_THAT(
        refused_file(folder.write("a.npy", npy<double>(ramp(12), "(4, 3)"))),
        HasSubstr("a.npy\": has shape (4, 3), but grid.cells = [4, 3] needs shape (3, 4), with x last: transpose it"));
    EXPECT_THAT(refused_file(folder.write("a.npy", npy<double>(ramp(12), "(12,)"))), HasSubstr("has shape (12)"));
    EXPECT_THAT(refused_file(folder.write("a.npy", replaced(good, "<f8", "<i8"))),
                HasSubstr("must be float32 or float64"));
    EXPECT_THAT(refused_file(folder.write("a.npy", replaced(good, "(3, 4)", "(3, x)"))),
                HasSubstr("header is damaged"));
    EXPECT_THAT(refused_file(folder.write("a.npy", good.substr(0, good.size() - 1))),
                HasSubstr("holds 11 of its 12 values"));
    for (std::size_t size = 0; size < good.size(); ++size) {
        EXPECT_THAT(refused_file(folder.write("a.npy", good.substr(0, size))),
                    HasSubstr(size < 6 ? "damaged" : "cut short"));
    }
}

TEST_F(StartFieldTest, ReadsThePhiOfAFrame) {
    EXPECT_EQ(sample(with_file(frame("phi", H5T_IEEE_F64LE, {3, 4}))), ramp(12));
    EXPECT_EQ(sample(with_file(frame("phi", H5T_IEEE_F32BE, {37, 2, 3}), box), 5), ramp(222));
}

TEST_F(StartFieldTest, RefusesFramesThatCannotBeUsed) {
    EXPECT_THAT(refused_file(frame("phi", H5T_IEEE_F64LE, {2, 3, 4})), HasSubstr("has shape (2, 3, 4), but"));
    EXPECT_THAT(refused_file(frame("phi", H5T_STD_I32LE, {3, 4})), HasSubstr("must be float32 or float64"));
    EXPECT_THAT(refused_file(frame("mu", H5T_IEEE_F64LE, {3, 4})), HasSubstr("cannot find the dataset phi"));
    resize_file(folder / "frame.h5", 500);
    EXPECT_THAT(refused_file(folder / "frame.h5"), HasSubstr("cannot open it as HDF5"));
}

TEST_F(StartFieldTest, MatricesAsPeopleSaveThemGiveTheSameField) {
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

TEST_F(StartFieldTest, AMatrixIn3DListsOnePlaneAfterTheOther) {
    const auto file = folder.write("a.txt", "-2.5 -1.5 -0.5\n0.5 1.5 2.5\n\n3.5 4.5 5.5\n6.5 7.5 8.5\n");
    EXPECT_EQ(sample(with_file(file, {"grid.cells=[3, 2, 2]", "grid.size=[1, 1, 1]"})), ramp(12));
}

TEST_F(StartFieldTest, RefusesMatricesThatCannotBeUsed) {
    const std::vector<std::pair<std::string, std::string>> wrong{
        {replaced(matrix, "3.5", "3.5x"), "a.txt:2: entry 3 is \"3.5x\", not a finite number"},
        {replaced(matrix, "-1.5", "NaN"), "a.txt:1: entry 2 is \"NaN\""},
        {replaced(matrix, "-1.5", "N/A"), "\": a.txt:1: entry 2 is \"N/A\""},
        {"(2.5) (1.5) (0.5) 0.5" + matrix.substr(matrix.find('\n')),
         "taken for a title (a.txt:1: entry 1 is \"(2.5)\""},
        {replaced(replaced(matrix, "3.5", ""), " ", ","), "a.txt:2: entry 3 is \"\""},
        {replaced(matrix, " 8.5", ""), "a.txt:3: this row has 3 numbers, but the first (a.txt:1) has 4"},
        {"0 1 2 3\n" + matrix, "has shape (4, 4), but grid.cells = [4, 3] needs shape (3, 4)"},
        {"", "holds no row of numbers"},
        {"PK\x03\x04", "zip archive"},
    };
    for (const auto& [bytes, cause] : wrong) EXPECT_THAT(refused_file(folder.write("a.txt", bytes)), HasSubstr(cause));
    EXPECT_THAT(refused_file(folder / "absent.txt"), HasSubstr("No such file"));
}

}  // namespace
}  // namespace chhs::test
