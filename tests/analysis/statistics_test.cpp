#include "analysis/statistics.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "case/start_field.hpp"
#include "machine/hardware.hpp"

namespace chhs {
namespace {

using enum Boundary;
using std::numbers::pi;

constexpr double first_zero_of_j0 = 2.404825557695773;

class Statistics : public ::testing::TestWithParam<BackendKind> {
protected:
    void SetUp() override {
        if (GetParam() == BackendKind::cuda && find_gpus().usable.empty()) GTEST_SKIP() << find_gpus().problem;
    }

    static FrameStatistics measure(const Grid& grid, const std::string& phi, double epsilon = 0.02, double noise = 0) {
        Case setup;
        setup.grid = grid;
        setup.model.epsilon = epsilon;
        setup.initial.phi = phi;
        setup.initial.noise = noise;
        setup.time = {.end = 1, .step = 1};
        Solver solver(setup, {GetParam(), 1});
        solver.start(start_field(setup));
        return measure_frame(solver, setup, single_process());
    }
};

TEST_P(Statistics, AWaveHasItsWavelengthAndTheFirstZeroOfJ0) {
    for (const Boundary boundary : {wall, periodic}) {
        for (const char* wave : {"0.1 + cos(2 * pi * x / 0.5)", "cos(2 * pi * y / 0.5)"}) {
            const FrameStatistics frame = measure({{45, 32}, {2, 2}, {boundary, boundary}}, wave);
            const auto peak = std::ranges::max_element(frame.structure_factor) - frame.structure_factor.begin();
            EXPECT_NEAR(frame.wavenumber[peak], 4 * pi, 1e-12);
            EXPECT_NEAR(frame.length_moment, 0.5, 1e-9);
            EXPECT_NEAR(frame.length_correlation, first_zero_of_j0 / (4 * pi), 1e-9);
        }
    }
}

TEST_P(Statistics, AWaveIn3DDecorrelatesAtHalfItsWavelength) {
    const FrameStatistics frame = measure({{8, 9, 24}, {1, 1, 1}, {wall, periodic, periodic}}, "sin(6 * pi * z)");
    EXPECT_NEAR(frame.length_moment, 1.0 / 3, 1e-9);
    EXPECT_NEAR(frame.length_correlation, 1.0 / 6, 1e-9);
    EXPECT_EQ(frame.drops_plus, 3);
    EXPECT_EQ(frame.drops_minus, 3);
}

TEST_P(Statistics, AShellHoldsTheMeanPowerOfItsModesTimesTheVolume) {
    // The first shell of a periodic square holds the 8 wave vectors next to 0, and this wave's variance is 2.
    const FrameStatistics frame = measure({{16, 16}, {3, 3}, {periodic, periodic}}, "2 * sin(2 * pi * (x + y) / 3)");
    EXPECT_NEAR(frame.wavenumber.front(), 2 * pi / 3, 1e-12);
    EXPECT_NEAR(frame.structure_factor.front(), 9.0 * 2 / 8, 1e-12);
}

TEST_P(Statistics, WhiteNoiseIsFlatAtItsVarianceTimesTheVolumeOfACell) {
    for (const Boundary boundary : {wall, periodic}) {
        const std::vector<double> s =
            measure({{64, 64}, {6.4, 3.2}, {boundary, wall}}, "0", 0.02, 0.3).structure_factor;
        const double mean = std::accumulate(s.begin(), s.end(), 0.0) / static_cast<double>(s.size());
        EXPECT_NEAR(mean / (0.3 * 0.3 / 3 * 0.1 * 0.05), 1, 0.1);
    }
}

TEST_P(Statistics, StripesHaveTheirWidthAsEnergyLength) {
    // asin(sin) is the distance from the nearest of the interfaces, which lie 0.25 apart.
    const std::string stripes = "tanh(asin(sin(4 * pi * (x + 0.125))) / (4 * pi * sqrt(2) * epsilon))";
    const FrameStatistics between_walls = measure({{200, 4}, {1, 0.02}, {wall, wall}}, stripes);
    EXPECT_NEAR(between_walls.length_energy, 0.25, 0.001);
    EXPECT_EQ(between_walls.drops_plus, 3);
    EXPECT_EQ(between_walls.drops_minus, 2);
    EXPECT_EQ(measure({{200, 4}, {1, 0.02}, {periodic, wall}}, stripes).drops_plus, 2);
}

TEST_P(Statistics, ADiscOverThePeriodicCornersIsOneDropOfItsPerimeter) {
    const FrameStatistics frame =
        measure({{96, 96}, {1, 1}, {periodic, periodic}},
                "tanh((0.3 - sqrt(min(x, 1 - x)^2 + min(y, 1 - y)^2)) / (sqrt(2) * epsilon))");
    EXPECT_NEAR(frame.length_energy * (2 * pi * 0.3), 1, 0.005);
    EXPECT_EQ(frame.drops_plus, 1);
    EXPECT_EQ(frame.drops_minus, 1);
}

TEST_P(Statistics, ADiscDecorrelatesWhereItsOverlapWithItselfIsThatOfChance) {
    // Two discs of radius R = 0.2 at distance r share R^2 (2 a - sin 2 a), where cos a = r / 2R. That is (pi R^2)^2,
    // the share of two independent ones in the unit box, at r = 0.3090.
    const FrameStatistics frame =
        measure({{128, 128}, {1, 1}, {periodic, periodic}}, "sign(0.2 - sqrt((x - 0.5)^2 + (y - 0.5)^2))");
    EXPECT_NEAR(frame.length_correlation, 0.3090, 0.003);
}

TEST_P(Statistics, DropsAreFollowedFromOneBatchOfLayersToTheNext) {
    const FrameStatistics frame = measure({{512, 300}, {1, 1}, {wall, wall}}, "cos(5 * pi * x) * cos(2 * pi * y)");
    EXPECT_EQ(frame.drops_plus, 9);
    EXPECT_EQ(frame.drops_minus, 9);
}

TEST_P(Statistics, AUniformFieldHasNoLength) {
    const FrameStatistics frame = measure({{7, 5}, {1, 1}, {wall, periodic}}, "-0.3");
    EXPECT_TRUE(std::isnan(frame.length_moment));
    EXPECT_TRUE(std::isnan(frame.length_correlation));
    EXPECT_TRUE(std::isnan(frame.length_energy));
    EXPECT_EQ(frame.drops_plus, 0);
    EXPECT_EQ(frame.drops_minus, 1);
}

INSTANTIATE_TEST_SUITE_P(On, Statistics, ::testing::Values(BackendKind::cpu, BackendKind::cuda),
                         [](const auto& test) { return name_of(test.param); });

}  // namespace
}  // namespace chhs
