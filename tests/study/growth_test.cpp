// Means over seeds, the growth exponent and study.csv, on made-up histories whose answer is known.
#include "analysis/growth.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <functional>
#include <numbers>
#include <random>

#include "study/study_page.hpp"
#include "study/study_table.hpp"
#include "support/scratch.hpp"

namespace chhs {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

/// A box of this side in which the spinodal wavelength is 1, so that the window is 3 <= wavelength <= side / 4.
Case box_of(double side) {
    Case setup;
    setup.grid.size = {2 * side, side};
    setup.model.epsilon = 1 / (2 * std::numbers::pi * std::numbers::sqrt2);
    return setup;
}

/// Frames at 0 and at ten times a decade from 1 to 1e6. The other lengths are half the wavelength.
/// Both fluids are there in equal parts, so the mixture has separated unless its waves are shorter than 0.707.
Measurements histories(int seeds, const std::function<double(double time, int seed)>& wavelength) {
    Measurements measured{{0}, std::vector<Measurements::History>(seeds)};
    for (int n = 0; n <= 60; ++n) measured.times.push_back(std::pow(10, n / 10.0));
    for (int seed = 0; seed < seeds; ++seed) {
        Measurements::History& run = measured.runs[seed];
        for (const double time : measured.times) {
            run["length_moment"].push_back(wavelength(time, seed));
            for (const char* name : {"length_energy", "length_correlation"})
                run[name].push_back(wavelength(time, seed) / 2);
        }
        for (const char* name : series_columns) run[name].assign(measured.times.size(), 2 * seed);
        for (const char* name : drop_columns) run[name].assign(measured.times.size(), 7);
        for (const auto& [name, value] : {std::pair{"mass", 0}, {"phi_min", -1}, {"phi_max", 1}})
            run[name].assign(measured.times.size(), value);
    }
    return measured;
}

/// Makes it a mixture of this mean, which separates only at the frame `separated`.
void mix(Measurements& measured, const Case& setup, double phi, std::size_t separated) {
    for (Measurements::History& run : measured.runs) {
        std::ranges::fill(run["mass"], phi * setup.grid.size[0] * setup.grid.size[1]);
        for (const char* name : {"phi_min", "phi_max"}) std::fill_n(run[name].begin(), separated, phi);
    }
}

double square_root(double time, int /*seed*/) { return std::sqrt(time); }

TEST(MeanEstimate, GivesTheMeanAndItsStandardError) {
    const MeanEstimate estimate(std::vector{1.0, 2.0, 6.0});
    EXPECT_DOUBLE_EQ(estimate.mean, 3);
    EXPECT_DOUBLE_EQ(estimate.error(), std::sqrt(7.0 / 3));
    EXPECT_TRUE(std::isnan(MeanEstimate(std::vector{1.0}).error()));
    EXPECT_TRUE(std::isnan(MeanEstimate().mean));
}

TEST(MeanEstimate, TakesItsMarginFromStudentsTable) {
    for (const auto& [freedom, t] :
         std::map<int, double>{{1, 12.706}, {2, 4.303}, {3, 3.182}, {4, 2.776}, {7, 2.365}, {100, 1.984}}) {
        std::vector<double> values(freedom + 1);
        values.front() = 1;
        EXPECT_NEAR(MeanEstimate(values).margin() / MeanEstimate(values).error(), t, 5e-4);
    }
}

TEST(Growth, LeavesOutTheTransientAndTheTimesNearTheBox) {
    const Measurements measured =
        histories(2, [](double time, int) { return time == 0 ? 0 : std::clamp(std::pow(time, 0.3), 2.9, 26.0); });
    const Growth growth = fit_growth(box_of(100), measured);
    ASSERT_TRUE(growth.usable());
    EXPECT_DOUBLE_EQ(measured.times[growth.first], std::pow(10, 1.6));  // the first frame after 3^(1 / 0.3) = 38.9
    EXPECT_DOUBLE_EQ(measured.times[growth.last], std::pow(10, 4.6));   // the last before 25^(1 / 0.3) = 45,688
    EXPECT_NEAR(growth.laws.at("length_energy").exponent.mean, 0.3, 1e-12);
    EXPECT_NEAR(growth.laws.at("length_energy").prefactor, 0.5, 1e-12);
    EXPECT_NEAR(growth.laws.at("length_moment").prefactor, 1, 1e-12);
}

TEST(Growth, WaitsUntilDomainsThatStartLargeHaveTripled) {
    Measurements measured = histories(1, [](double time, int) { return std::cbrt(125 + time); });
    Case setup = box_of(100);
    const Growth growth = fit_growth(setup, measured);
    ASSERT_TRUE(growth.usable());
    EXPECT_NEAR(growth.laws.at(main_length).exponent.mean, 1.0 / 3, 0.04 / 3);
    EXPECT_THAT(fit_growth(box_of(59), measured).problem, HasSubstr("above 60"));

    setup.output.fit_window = {1, 100};
    EXPECT_THAT(fit_growth(setup, measured).doubts, Contains(HasSubstr("opens before")));

    measured = histories(1, square_root);
    measured.runs[0]["length_moment"][0] = 50;  // a faint long wave
    mix(measured, setup, 0, 1);
    EXPECT_DOUBLE_EQ(measured.times[fit_growth(box_of(100), measured).first], 10);
}

TEST(Growth, TakesTheFirstSizeFromWhereTheMixtureSeparates) {
    const Case setup = box_of(400);
    Measurements measured = histories(1, [](double time, int) { return std::cbrt(125 + time); });
    mix(measured, setup, -0.3, 5);
    const Growth growth = fit_growth(setup, measured);
    EXPECT_NEAR(growth.first_size, 5, 0.05);
    EXPECT_NEAR(growth.laws.at(main_length).exponent.mean, 1.0 / 3, 0.04 / 3);
}

TEST(Growth, TakesTheSpinodalWavelengthOfItsMixtureIfNoFrameIsNearTheSeparation) {
    const Case setup = box_of(400);
    Measurements measured = histories(1, [](double time, int) { return time == 0 ? 0.1 : 4 * std::cbrt(time); });
    for (const auto& [phi, size] : {std::pair{0.0, 1.0}, {-0.5, 2.0}, {0.5, 2.0}, {0.7, 4.0}}) {
        mix(measured, setup, phi, 1);
        EXPECT_NEAR(fit_growth(setup, measured).first_size, size, 1e-12) << phi;
    }
}

TEST(Growth, IsNotFittedWhereAnySeedHasNotSeparated) {
    Case setup = box_of(100);
    Measurements measured = histories(2, square_root);
    std::fill_n(measured.runs[1]["phi_max"].begin(), 12, 0.5);
    setup.output.fit_window = {10, 100};
    EXPECT_THAT(fit_growth(setup, measured).problem, HasSubstr("not separated at t = 10;"));

    setup.output.fit_window = {};
    mix(measured, setup, 0.2, measured.times.size());
    EXPECT_EQ(fit_growth(setup, measured).problem, "the mixture has not separated; raise time.end");
}

TEST(Growth, DoubtsASlopeThatDriftsMoreThanItsSeedsScatter) {
    // The slope is 0.4 at t = 1000, and rises by its bend in each decade.
    const auto fit = [](const std::vector<double>& bends) {
        const auto wavelength = [&](double time, int seed) {
            const double decades = std::log10(time) - 3;
            return time == 0 ? 0 : 10 * std::pow(10, 0.4 * decades + bends[seed] * decades * decades / 2);
        };
        Case setup = box_of(1000);
        setup.output.fit_window = {100, 1e4};
        return fit_growth(setup, histories(static_cast<int>(bends.size()), wavelength));
    };
    const Growth rising = fit({0.059, 0.06, 0.061});
    EXPECT_NEAR(rising.drift.mean, 0.06, 1e-12);
    EXPECT_THAT(rising.doubts, ElementsAre(HasSubstr("drifts, from 0.37 in its first half to 0.43 in its second")));
    EXPECT_THAT(fit({-0.1}).doubts, ElementsAre(HasSubstr("from 0.45 in its first half to 0.35")));
    EXPECT_THAT(fit({0.06}).doubts, IsEmpty());
    EXPECT_THAT(fit({0.0, 0.06, 0.12}).doubts, IsEmpty());
    EXPECT_THAT(fit({0.02, 0.02, 0.02}).doubts, IsEmpty());
}

TEST(Growth, DoubtsASteadySlopeBelowThatOfDiffusion) {
    const Measurements measured = histories(2, [](double time, int) { return std::pow(time, 0.25); });
    Case setup = box_of(100);
    EXPECT_THAT(fit_growth(setup, measured).doubts, ElementsAre(HasSubstr("still below 1/3")));
    setup.model.mobility_law = MobilityLaw::degenerate;
    EXPECT_THAT(fit_growth(setup, measured).doubts, IsEmpty());
}

TEST(Growth, HasAnIntervalThatHoldsTheTruthNineteenTimesInTwenty) {
    std::mt19937 random(3);
    int hits = 0;
    for (int trial = 0; trial < 600; ++trial) {
        std::array<double, 4> own{};
        for (double& exponent : own) exponent = std::normal_distribution(0.33, 0.01)(random);
        const auto measured = histories(4, [&](double time, int seed) { return std::pow(time, own.at(seed)); });
        const MeanEstimate exponent = fit_growth(box_of(100), measured).laws.at(main_length).exponent;
        hits += static_cast<int>(std::abs(exponent.mean - 0.33) <= exponent.margin());
    }
    EXPECT_NEAR(hits, 570, 16);  // three standard deviations
}

TEST(Growth, SaysWhyItHasNoExponent) {
    const auto problem = [](double side, const Measurements& measured) {
        const Growth growth = fit_growth(box_of(side), measured);
        EXPECT_EQ(growth.exponent_text(main_length), "none");
        return growth.problem;
    };
    EXPECT_THAT(problem(100, {}), HasSubstr("nothing has been measured"));
    EXPECT_THAT(problem(11, histories(2, square_root)), HasSubstr("above 12"));
    EXPECT_THAT(problem(14, histories(2, square_root)), HasSubstr("enlarge the box"));
    EXPECT_THAT(problem(100, histories(2, [](double, int) { return 2.0; })), HasSubstr("not yet tripled"));
    EXPECT_THAT(problem(100, histories(2, [](double t, int) { return std::sqrt(t) / 300; })),
                HasSubstr("raise time.end"));
}

TEST(Growth, TakesTheWindowOfTheCaseAndDoubtsOneThatBreaksTheRules) {
    const Measurements measured =
        histories(1, [](double time, int) { return time < 100 ? std::sqrt(time) : std::pow(100 * time, 0.25); });
    const auto summary = [&](double first, double last) {
        Case setup = box_of(100);
        setup.output.fit_window = {first, last};
        return fit_growth(setup, measured).summary(measured);
    };
    EXPECT_EQ(summary(10, 100), "growth exponent 0.500 (one seed: no interval) for t = 10 to 100");
    EXPECT_THAT(summary(99, 1001), StartsWith("growth exponent 0.250 (one seed: no interval) for t = 100 to 1000"));
    EXPECT_THAT(summary(1, 100), HasSubstr("distrust this window, for it opens before"));
    EXPECT_THAT(summary(100, 1e9), HasSubstr("to 1e+06; distrust this window, for it closes after"));
    EXPECT_THAT(summary(10, 11), StartsWith("no growth exponent: output.fit_window = [10, 11] holds fewer than two"));
}

TEST(Growth, OfOneSeedHasNoInterval) {
    EXPECT_EQ(fit_growth(box_of(100), histories(1, square_root)).exponent_text(main_length),
              "0.500 (one seed: no interval)");
}

TEST(ScalingCollapse, LaysTheMeanOfASelfSimilarPatternOnOneCurve) {
    const Measurements measured = histories(2, square_root);
    const test::Scratch study;
    Ensemble ensemble{{}, "", box_of(100), {study / "1", study / "3"}};
    ensemble.setup.grid.cells = {8, 8};
    for (const int weight : {1, 3}) {  // S = weight L^2 / (k L)^3, with L^2 = t
        std::string table = "time,k,S\n";
        for (const double time : measured.times) {
            for (const int k : {1, 2})
                table += fmt::format("{},{},{}\n", time, k, weight / std::sqrt(time) / (k * k * k));
        }
        study.write(fmt::format("{}/structure.csv", weight), table);
    }
    const Plot plot = scaling_collapse(ensemble, measured, read_mean_spectra(ensemble, measured.times),
                                       fit_growth(ensemble.setup, measured));
    ASSERT_EQ(plot.curves.size(), 5);
    for (const Curve& curve : plot.curves) {
        ASSERT_EQ(curve.points.size(), 2);
        for (const Point& point : curve.points) EXPECT_NEAR(point.y * std::pow(point.x, 3), 2, 1e-12);
    }
}

TEST(StudyTable, KeepsEachSweptValueInOneCellAndFormulasAsText) {
    const Measurements measured = histories(2, square_root);
    const Ensemble ensemble{{"0.5", "[1.0, 2.0]", "\"wall\"", "\"-max(x, y)\""}, "", box_of(100), {}};
    EXPECT_THAT(study_table_rows(ensemble, measured, fit_growth(ensemble.setup, measured)),
                StartsWith(R"csv(0.5,"[1.0, 2.0]",wall,"""-max(x, y)""",2,0,1,1,)csv"));
}

}  // namespace
}  // namespace chhs
