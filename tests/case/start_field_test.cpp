// Formulas, noise, and the way from the values of a file to phi on the grid.
#include <cmath>
#include <numbers>

#include "case/start_fixture.hpp"

namespace chhs::test {
namespace {

using testing::AllOf;
using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::Ge;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Le;
using testing::Pointwise;

class StartFieldTest : public StartFixture {
protected:
    Values of_formula(const std::string& formula) { return sample(load(small_case, {"initial.phi=" + formula})); }

    std::vector<std::string> warnings_of(const std::filesystem::path& file, std::vector<std::string> overrides = {}) {
        return check_start_field(with_file(file, std::move(overrides))).warnings;
    }

    /// A formula on the cells of one grid, saved and mapped onto those of another.
    Values resampled(const std::string& formula, const std::string& from, const std::string& to) {
        const std::string size = std::ranges::count(from, ',') == 1 ? "grid.size=[1, 1]" : "grid.size=[1, 1, 1]";
        const Case old = load(small_case, {"grid.cells=" + from, size, "initial.phi=" + formula});
        std::string shape;
        for (const auto extent : old.grid.cells) shape.insert(0, std::to_string(extent) + ',');
        const auto file = folder.write("old.npy", npy<double>(sample(old), '(' + shape + ')'));
        const Case setup = with_file(file, {"grid.cells=" + to, size, "initial.resample=true"});
        EXPECT_EQ(sample(setup, 3), sample(setup, setup.grid.cells.back()));
        return sample(setup);
    }
};

double mean(const Values& values) { return std::reduce(values.begin(), values.end()) / std::ssize(values); }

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
        {"floor(-1.5) + 10 * floor(2.9) + 100 * ceil(0.1)", 118},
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

TEST_F(StartFieldTest, ComparisonsInARowAreARange) {
    const auto first_row = [&](const std::string& formula) {
        const Values values = of_formula(formula);  // at x = 0.125, 0.375, 0.625, 0.875 and y = 0.125
        return Values(values.begin(), values.begin() + 4);
    };
    for (const auto* formula :
         {"0.25 < x < 0.75 ? 1 : -1", "0.75 > x >= 0.375 ? 1 : -1", "2 * (0 < 0.25 < x <= 0.625) - 1",
          "y > 1 || 0.25 < abs(-x) < 3 / 4 && 0 < y < 1 ? 1 : -1",
          "y > 1 ? 0 : max(-1, 2 * (0 < (0.25 < x < 0.75) < 2) - 1)"}) {
        EXPECT_THAT(first_row(formula), ElementsAre(-1, 1, 1, -1)) << formula;
    }
    EXPECT_THAT(first_row("(0.25 < x) < 0.75"), ElementsAre(1, 0, 0, 0));
    EXPECT_THAT(first_row("0.25 < x == 0"), ElementsAre(1, 0, 0, 0));
    for (const auto* formula : {"0.25 < x > 0.75", "x == y == 0.125", "x < 0.5 != y < 0.5"}) {
        EXPECT_THAT(refusal([&] { of_formula(formula); }), HasSubstr("join others with && or ||"));
    }
    std::string nested = "x";
    for (int level = 0; level < 60; ++level) nested.insert(0, "0<(").append(")<1");
    EXPECT_THAT(refusal([&] { of_formula(nested); }), HasSubstr("too deep"));
}

TEST_F(StartFieldTest, ARangeMapsTheValuesOfAFileOntoPhiBeforeTheNoise) {
    const auto file = folder.write("a.txt", "0 255 51 0\n0 0 0 0\n0 0 0 0\n");
    const auto start = [&](std::vector<std::string> overrides) {
        return sample(with_file(file, std::move(overrides)));
    };
    Values expected(12, -1);
    expected[1] = 1;
    expected[2] = -0.6;
    EXPECT_EQ(start({"initial.range=[0, 255]"}), expected);
    EXPECT_EQ(start({"initial.range=[255, 0]"})[2], 0.6);
    EXPECT_EQ(start({"initial.range=[0, 255]", "initial.noise=0.1"})[5],
              sample(load(small_case, {"initial.phi=-1", "initial.noise=0.1"}))[5]);
}

TEST_F(StartFieldTest, RangeAndResampleBelongToAFile) {
    const auto text = small_case + "[initial]\nfile = 'a.png'\nrange = [0, 255]\nresample = true\n";
    EXPECT_EQ(load(to_toml(load(text))), load(text));
    EXPECT_EQ(load(text, {"initial.phi=x"}), load(small_case, {"initial.phi=x"}));
    EXPECT_THAT(refused(small_case, {"initial.range=[0, 1]"}), HasSubstr("applies to initial.file"));
    EXPECT_THAT(refused(small_case + "[initial]\nphi = 0\nresample = true"), HasSubstr("applies to initial.file"));
    EXPECT_THAT(refused(text, {"initial.range=[1, 1]"}), HasSubstr("two different values"));
}

TEST_F(StartFieldTest, ValuesThatAreNotPhiAreNamedWithARangeThatMendsThem) {
    const auto mask = saved_sample("mask.png"), flags = saved_sample("mask.npy");
    const auto advice = AllOf(HasSubstr("run from 0 to 255"), HasSubstr("initial.range = [0, 255]"));
    EXPECT_THAT(refused_file(mask), advice);
    EXPECT_THAT(refusal([&] { sample(with_file(mask)); }), advice);
    EXPECT_THAT(warnings_of(flags), ElementsAre(HasSubstr("initial.range = [0, 1]")));
    EXPECT_THAT(warnings_of(folder.write("a.txt", matrix)), ElementsAre(HasSubstr("initial.range = [-2.5, 8.5]")));

    EXPECT_THAT(warnings_of(mask, {"initial.range=[0, 255]"}), IsEmpty());
    EXPECT_THAT(warnings_of(flags, {"initial.range=[0, 1]"}), IsEmpty());
    EXPECT_THAT(warnings_of(flags, {"initial.range=[-1, 1]"}), IsEmpty());
    EXPECT_EQ(check_start_field(with_file(mask, {"initial.range=[0, 255]"})).summary,
              "mask.png has 4 x 3 values from 0 to 255; phi is from -1 to 1, with a mean of 0.166667");

    EXPECT_THAT(warnings_of(mask, {"initial.range=[0, 1]"}), ElementsAre(HasSubstr("phi from -1 to 509")));
    EXPECT_THAT(warnings_of(flags, {"initial.range=[0, 255]"}), ElementsAre(HasSubstr("phi from -1 to -0.992")));
}

TEST_F(StartFieldTest, ResamplingKeepsTheMeanAndTheRange) {
    const std::string disc = "(x - 0.4)^2 + (y - 0.3)^2 < 0.1 ? 1 : -1", ball = "x^2 + y^2 + 2 * z^2 < 0.7 ? 1 : -1";
    const std::vector<std::array<std::string, 3>> changes{{disc, "[31, 17]", "[7, 5]"},
                                                          {disc, "[7, 5]", "[31, 17]"},
                                                          {disc, "[40, 9]", "[13, 64]"},
                                                          {ball, "[9, 5, 11]", "[4, 13, 7]"}};
    for (const auto& [formula, from, to] : changes) {
        const Values values = resampled(formula, from, to);
        EXPECT_NEAR(mean(values), mean(resampled(formula, from, from)), 1e-14) << from << to;
        EXPECT_THAT(values, Each(AllOf(Ge(-1 - 1e-14), Le(1 + 1e-14))));
    }
    EXPECT_THAT(resampled("x + 2 * y - z", "[8, 6, 4]", "[4, 2, 2]"),
                Pointwise(DoubleNear(1e-14), resampled("x + 2 * y - z", "[4, 2, 2]", "[4, 2, 2]")));
}

TEST_F(StartFieldTest, ResamplingFollowsASmoothFieldToSecondOrder) {
    const auto error = [&](const std::string& from) {
        const std::string wave = "cos(pi * x) * cos(2 * pi * y)", fine = "[150, 130]";
        const Values values = resampled(wave, from, fine), exact = resampled(wave, fine, fine);
        const auto distance = [](double a, double b) { return std::abs(a - b); };
        return std::inner_product(values.begin(), values.end(), exact.begin(), 0.0, std::plus{}, distance);
    };
    EXPECT_GT(error("[16, 16]") / error("[32, 32]"), 3.5);
}

TEST_F(StartFieldTest, AFileOfAnotherShapeIsToldToResampleAndWarnedOfAStretch) {
    const auto file = saved_sample("mask.npy"), profile = folder.write("a.npy", npy<double>({-1, 0, 0.5, 1}, "(4,)"));
    EXPECT_THAT(refusal([&] { sample(with_file(file, {"grid.cells=[8, 6]"})); }), HasSubstr("initial.resample = true"));
    EXPECT_THAT(warnings_of(file, {"grid.cells=[8, 6]", "initial.resample=true", "initial.range=[0, 1]"}), IsEmpty());
    EXPECT_THAT(
        warnings_of(file, {"grid.cells=[6, 8]", "grid.size=[3, 4]", "initial.resample=true", "initial.range=[0, 1]"}),
        ElementsAre(HasSubstr("stretched 1.78 times")));
    EXPECT_THAT(refused_file(profile), HasSubstr("initial.resample = true"));
    EXPECT_THAT(sample(with_file(profile, {"grid.cells=[4, 2]", "initial.resample=true"})),
                ElementsAre(-1, 0, 0.5, 1, -1, 0, 0.5, 1));
}

}  // namespace
}  // namespace chhs::test
