// For each criterion, a case that goes wrong without it. The references are our own runs at a tolerance 25 times lower.
#include <gtest/gtest.h>

#include <numbers>
#include <numeric>

#include "solver/control/step_limit.hpp"
#include "support/backends.hpp"
#include "support/flow_cases.hpp"

namespace chhs::test {
namespace {

struct Ending {
    Diagnostics last;
    double amplitude = 0;  ///< the RMS of phi about its mean along x
    std::array<int, step_limit_names.size()> steps_by{};
    std::vector<std::string> warnings;

    [[nodiscard]] int steps(StepLimit limit) const { return steps_by.at(static_cast<std::size_t>(limit)); }
};

Ending ending_of(const Case& setup) {
    Simulation simulation(setup, one_thread);
    Ending ending;
    while (!simulation.finished()) ending.steps_by.at(simulation.step().step_limit) += 1;
    ending.last = simulation.diagnostics();
    ending.warnings = simulation.warnings();
    const std::vector<double> phi = simulation.field(Field::phi);
    std::vector<double> means(phi.size());
    const std::int64_t row = setup.grid.cells[0];
    for (std::int64_t first = 0; first < std::ssize(phi); first += row) {
        const double sum = std::reduce(phi.begin() + first, phi.begin() + first + row);
        std::fill_n(means.begin() + first, row, sum / static_cast<double>(row));
    }
    ending.amplitude = rms_difference(phi, means);
    return ending;
}

void expect_amplitude_set_by(StepLimit limit, Case setup, double within) {
    const Ending usual = ending_of(setup);
    setup.time.tolerance /= 25;
    EXPECT_NEAR(usual.amplitude / ending_of(setup).amplitude, 1, within);
    EXPECT_GT(usual.steps(limit), usual.last.step / 4);
}

TEST(HardCases, DragTimesTheDecayOfAFaintWave) {
    expect_amplitude_set_by(StepLimit::drag,
                            shipped("checks/faint-noise",
                                    {"initial.noise=0", "initial.phi=1 + 1e-4 * cos(2 * pi * x / 32)", "time.end=40"}),
                            0.07);
}

// The wave grows by a factor of 1e9.
TEST(HardCases, SpinodalGrowthTimesAWaveThatStartsNearRoundOff) {
    expect_amplitude_set_by(
        StepLimit::spinodal_growth,
        shipped("checks/faint-noise", {"initial.noise=3e-13", "initial.phi=0.2", "time.end=100", "time.step=5"}), 0.1);
}

TEST(HardCases, SpinodalStabilityKeepsFalseWavesOutOfAMixture) {
    expect_amplitude_set_by(StepLimit::spinodal_stability,
                            shipped("checks/faint-noise", {"initial.noise=1e-6", "initial.phi=0.45", "model.gamma=1",
                                                           "model.peclet=400", "time.end=6e4"}),
                            0.02);
}

TEST(HardCases, RayleighTaylorTimesARippleThatTheStartHides) {
    expect_amplitude_set_by(StepLimit::rayleigh_taylor,
                            shipped("checks/ripple", {"model.peclet=3", "model.buoyancy=3", "time.end=1",
                                                      "initial.phi=" + across("y - 1 - 1e-8 * cos(2 * pi * x)")}),
                            0.05);
}

TEST(HardCases, FrontTimesAWaveInALongChannel) {
    expect_amplitude_set_by(StepLimit::front,
                            shipped("finger", {"grid.cells=[32, 768]", "grid.size=[0.5, 12]", "model.epsilon=0.02",
                                               "model.gamma=0", "model.peclet=2000", "time.end=0.25",
                                               "initial.phi=" + across("y - 0.65 - 1e-3 * cos(2 * pi * x)")}),
                            0.02);
}

TEST(HardCases, SplittingTimesAWaveOnAFrontWithTension) {
    const auto rate = [](double tolerance) {
        Case setup =
            shipped("finger", {"grid.cells=[32, 96]", "grid.size=[0.5, 1.5]", "model.epsilon=0.02", "model.peclet=333",
                               "time.end=0.1", "initial.phi=" + across("y - 0.65 - 1e-3 * cos(2 * pi * x)")});
        setup.time.tolerance = tolerance;
        const double early = ending_of(setup).amplitude;
        setup.time.end = 0.4;
        return std::log(ending_of(setup).amplitude / early) / 0.3;
    };
    EXPECT_NEAR(rate(1e-3) / rate(4e-5), 1, 0.02);
}

TEST(HardCases, PredictorBoundsTheErrorOfASeparation) {
    Case setup = shipped("pfhub1b", {"grid.cells=[80, 80]", "grid.size=[50, 50]", "time.end=50"});
    const Ending usual = ending_of(setup);
    setup.time.tolerance /= 25;
    EXPECT_NEAR(usual.last.surface_energy / ending_of(setup).last.surface_energy, 1, 5e-4);
    EXPECT_GT(usual.steps(StepLimit::predictor), usual.last.step / 4);
}

// Nothing is dissipated at first, and without gamma the flow never is.
TEST(HardCases, AWellOrAnInletStartsInAPureFluidAsWithATraceOfTension) {
    for (const char* source :
         {"flow.injection=10 * exp(-((x - 0.5)^2 + (y - 0.3)^2) / 0.1^2)", "flow.inflow=1", "flow.growth=x - 0.2"}) {
        Case setup = make_case({"grid.cells=[32, 32]", "grid.size=[1, 1]", "model.epsilon=0.04", "model.peclet=25",
                                "initial.phi=1", "time.end=0.1", "time.step=1e-3", "time.tolerance=1e-3", source});
        const Ending without = ending_of(setup);
        setup.model.gamma = 1e-6;
        EXPECT_NEAR(without.last.surface_energy, ending_of(setup).last.surface_energy, 2e-4) << source;
        EXPECT_LT(without.last.step, 100) << source;
        EXPECT_EQ(without.warnings, std::vector<std::string>{}) << source;
    }
}

TEST(HardCases, StepsGrowOnceAQuenchHasComeToRest) {
    for (const char* gamma : {"model.gamma=0.12", "model.gamma=0"}) {
        const Ending ending =
            ending_of(shipped("quench", {"grid.cells=[48, 48]", "grid.size=[1.2, 1.2]", "time.end=1000", gamma}));
        EXPECT_LT(ending.last.step, 4000) << gamma;
        EXPECT_GT(ending.last.dt, 2) << gamma;
        EXPECT_EQ(ending.warnings, std::vector<std::string>{}) << gamma;
    }
}

// The fainter wave has 1e-11 of the interface's energy, so its run counts as steady throughout.
TEST(HardCases, ASteadyRunStillFollowsAFaintCapillaryWave) {
    Case setup = shipped("checks/ripple", {"model.buoyancy=0", "model.gamma=0.01", "model.peclet=10", "time.end=1e3",
                                           "model.epsilon=0.025", "initial.phi=" + across("y - 1")});
    const std::vector<double> flat = run_to_end(setup, one_thread).field(Field::phi);
    setup.time.end = 2;
    const auto decay = [&](double height) {
        std::vector<double> phi = flat;
        for (std::size_t cell = 0; cell < phi.size(); ++cell) {
            const double x = (static_cast<double>(cell % 64) + 0.5) / 64;
            phi[cell] += height / 0.025 * std::cos(2 * std::numbers::pi * x) * (1 - flat[cell] * flat[cell]);
        }
        Simulation simulation(setup, one_thread, phi);
        while (!simulation.finished()) simulation.step();
        return rms_difference(simulation.field(Field::phi), flat) / rms_difference(phi, flat);
    };
    EXPECT_LT(decay(1e-4), 0.1);
    EXPECT_NEAR(decay(1e-6) / decay(1e-4), 1, 0.03);
}

}  // namespace
}  // namespace chhs::test
