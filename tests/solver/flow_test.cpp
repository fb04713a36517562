// Driven flows, porous media and wetting walls against theory. M = 12 eta / K, and fluid 1, with phi = -1, pushes
// fluid 2.
#include <numbers>

#include "case/cell.hpp"
#include "solver/geometry.hpp"
#include "solver/naive_scheme.hpp"
#include "support/backends.hpp"
#include "support/cases.hpp"

namespace chhs::test {
namespace {

using std::numbers::pi;
using std::numbers::sqrt2;

using DrivenFlow = OnEachBackend;
CHHS_ON_EACH_BACKEND(DrivenFlow);

constexpr Execution one_thread{BackendKind::cpu, 1};
constexpr double m1 = 0.1, m2 = 1;

/// `distance` is from the interface, and above 0 in fluid 2.
Case two_fluids(const Grid& grid, double epsilon, double tension, const std::string& distance) {
    Case setup;
    setup.grid = grid;
    setup.model = {
        .epsilon = epsilon, .peclet = 100, .gamma = 3 * tension / (2 * sqrt2), .viscosity = {m2 / 12, m1 / 12}};
    setup.initial.phi = fmt::format("tanh(({}) / (sqrt(2) * epsilon))", distance);
    setup.time = {.step = 1e-4, .order = 2, .tolerance = 1e-3};
    return setup;
}

/// The integral of `weight(x, y)` over fluid 1 at a time.
template <class Weight>
double moment_at(double time, Case setup, const Weight& weight) {
    setup.time.end = time;
    const Values phi = run_to_end(setup, one_thread).field(Field::phi);
    double sum = 0;
    for (std::int64_t cell = 0; cell < std::ssize(phi); ++cell) {
        const auto centre = centre_of(cell, setup.grid);
        sum += (1 - phi[cell]) / 2 * weight(centre[0], centre[1]);
    }
    return sum * box_volume(setup.grid) / static_cast<double>(phi.size());
}

constexpr double front_epsilon = 0.01, front_tension = 0.004, wavenumber = 2 * pi;

Case wavy_front(double amplitude) {
    return two_fluids(square_cells({64, 192}, 1.0 / 128), front_epsilon, front_tension,
                      fmt::format("y - 0.65 - {} * cos(2 * pi * x)", amplitude));
}

double growth_rate(const Case& front) {
    const auto wave = [](double x, double /*y*/) { return std::cos(wavenumber * x); };
    return std::log(moment_at(0.25, front, wave) / moment_at(0.1, front, wave)) / 0.15;
}

TEST(DrivenFlowOnCpu, AWaveOnAFrontGrowsAsSaffmanAndTaylorSay) {
    const double k = wavenumber;
    const double theory =
        k * (m2 - m1 - front_tension * k * k) / (m1 + m2) - sqrt2 / 3 * front_epsilon * k * k * k / 100;
    for (const double amplitude : {1e-3, 1e-6}) {
        Case front = wavy_front(amplitude);
        front.flow.inflow = 1;
        EXPECT_NEAR(growth_rate(front) / theory, 1, 0.05) << amplitude;
    }
}

TEST(DrivenFlowOnCpu, AFrontIsLikeABuoyantOneAtRest) {
    Case driven = wavy_front(1e-3), buoyant = driven;
    driven.flow.inflow = 1;
    buoyant.model.buoyancy = (m2 - m1) / 2;
    EXPECT_NEAR(growth_rate(driven) / growth_rate(buoyant), 1, 0.02);
}

TEST(DrivenFlowOnCpu, AModeOnACircleGrowsAsPatersonSays) {
    constexpr double tension = 0.002, start = 0.5, n = 4, from = 0.1, to = 0.4;
    const std::string radius = "sqrt(x^2 + y^2)";  // a quarter of the circle, which is fed at the rate 1
    Case setup =
        two_fluids(square_cells({128, 128}, 0.01), 0.01, tension, radius + " - 0.5 - 0.002 * cos(4 * atan2(y, x))");
    setup.flow = {.injection = {0, "exp(-(x^2 + y^2) / 0.01) / (pi * 0.01)"},
                  .drain = {0, "exp(-(" + radius + " - 1.2)^2 / 0.03^2)"}};
    Case round = setup;  // the square cells give even a circle some of this mode
    round.initial = two_fluids(setup.grid, 0.01, tension, radius + " - 0.5").initial;

    const auto radius_at = [&](double time) { return std::sqrt(start * start + time / pi); };
    const auto amplitude = [&](double time) {
        const auto wave = [&](double x, double y) { return std::cos(n * std::atan2(y, x)); };
        return (moment_at(time, setup, wave) - moment_at(time, round, wave)) / radius_at(time);
    };
    // The integral of the rate over time, with dt = 2 pi R dR.
    const double first = radius_at(from), last = radius_at(to), contrast = (m2 - m1) / (m2 + m1);
    const double theory = (contrast * n - 1) * std::log(last / first) -
                          2 * pi * tension * n * (n * n - 1) / (m1 + m2) * (1 / first - 1 / last);
    EXPECT_NEAR(std::log(amplitude(to) / amplitude(from)) / theory, 1, 0.07);
}

TEST(DrivenFlowOnCpu, ASmallDropOutrunsTheStreamAsTaylorAndSaffmanSay) {
    Case setup = two_fluids(square_cells({96, 192}, 0.0125), 0.0125, 0.05, "sqrt(x^2 + (y - 1)^2) - 0.2");
    setup.flow = {.inflow = 1, .injected_phi = 1};
    const auto height_at = [&](double time) {
        const auto near = [&](double x, double y) { return std::hypot(x, y - 1 - 1.8 * time) < 0.3 ? 1.0 : 0.0; };
        return moment_at(time, setup, [&](double x, double y) { return y * near(x, y); }) /
               moment_at(time, setup, near);
    };
    EXPECT_NEAR((height_at(0.15) - height_at(0.05)) / 0.1 / (2 * m2 / (m1 + m2)), 1, 0.05);
}

TEST_P(DrivenFlow, LayersHaveTheArithmeticMeanAlongThemAndTheHarmonicOneAcross) {
    for (const auto& [formula, mean] :
         {std::pair("x < 0.25 ? 9 : 1", 3.0), std::pair("y < 0.5 ? 9 : 1", 1 / (0.25 / 9 + 0.75))}) {
        Case setup = two_fluids(square_cells({16, 32}, 1.0 / 16), 0.1, 0, "1e3");
        setup.model.permeability.formula = formula;
        setup.flow = {.inflow = 2, .injected_phi = 1};
        setup.time.end = 1e-3;
        // Along the layers the inlet feeds each by its permeability, and the outlet drains it so.
        if (formula[0] == 'x') {
            setup.flow = {.injection = {0, fmt::format("(y < 1 / 16) * 32 * ({}) / 3", formula)},
                          .injected_phi = 1,
                          .drain = {0, fmt::format("(y > 31 / 16) * ({})", formula)}};
        }
        const double length = formula[0] == 'x' ? 2 - 1.0 / 16 : 2;
        const Diagnostics last = run_to_end(setup, execution()).diagnostics();
        EXPECT_NEAR(2 * m2 * length / last.pressure_drop, mean, 1e-4) << formula;
        EXPECT_NEAR(last.gained_volume, 2e-3, 1e-15);
    }
}

TEST(DrivenFlowOnCpu, AGrowingDropGainsAreaExponentially) {
    Case setup = two_fluids(square_cells({96, 96}, 0.01), 0.01, 0.01, "0.4 - sqrt(x^2 + y^2)");
    setup.flow.growth.value = 2;
    const auto area_at = [&](double time) {
        return box_volume(setup.grid) - moment_at(time, setup, [](double, double) { return 1.0; });
    };
    EXPECT_NEAR(std::log(area_at(0.3) / area_at(0.05)) / 0.25, 2, 0.02);
}

/// Of the circular cap with the area and the height of phi > 0 on the bottom wall, in degrees.
double cap_angle(const Values& phi, std::size_t width) {
    Values thickness(width);
    double height = 0;
    for (std::size_t cell = 0; cell + width < phi.size(); ++cell) {
        const double here = phi[cell], above = phi[cell + width];
        if ((here > 0) == (above > 0)) continue;
        const std::size_t layer = cell / width;
        const double crossing = static_cast<double>(layer) + 0.5 + here / (here - above);
        thickness[cell % width] += here > 0 ? crossing : -crossing;
        height = std::max(height, crossing);
    }
    const double shape = mean(thickness) * static_cast<double>(width) / (height * height);
    double angle = 0.01;
    while ((angle - std::sin(2 * angle) / 2) / std::pow(1 - std::cos(angle), 2) > shape && angle < pi) angle += 1e-3;
    return angle * 180 / pi;
}

TEST(WettingOnCpu, ADropSettlesToACapAtTheContactAngle) {
    for (const double angle : {30, 60, 120, 150}) {
        Case setup = two_fluids(square_cells({144, 56}, 1), 1, 3, "27 - sqrt((x - 72)^2 + y^2)");
        setup.model = {.epsilon = 1, .gamma = 3, .contact_angle = angle};
        setup.grid.boundary[0] = Boundary::periodic;
        setup.time.end = 3e4;
        setup.time.tolerance = 1e-2;
        EXPECT_NEAR(cap_angle(run_to_end(setup, one_thread).field(Field::phi), 144), angle, 3);
    }
}

TEST_P(DrivenFlow, TheMassBudgetClosesToRoundOffEvenWithALooseSolve) {
    Random random(51);
    for (int trial = 0; trial < 6; ++trial) {
        const Grid grid = random.grid(20, 7);
        Case setup = random.driven(trial % 2 == 0 ? random.setup(grid) : random.exact_setup(grid));
        setup.solver.tolerance = 1e-3;
        Simulation simulation(setup, execution());
        const NaiveScheme naive(setup, simulation.field(Field::phi));
        double expected = simulation.diagnostics().mass;
        while (!simulation.finished()) {
            expected += setup.time.step * mean(naive.sources(simulation.field(Field::phi)).phi) * box_volume(grid);
            simulation.step();
            EXPECT_NEAR(mean(simulation.field(Field::phi)) * box_volume(grid), expected, 1e-14 * box_volume(grid));
        }
    }
}

TEST_P(DrivenFlow, TheModifiedEnergyFallsAsTheorem2SaysButForTheWork) {
    Random random(52);
    for (int trial = 0; trial < 6; ++trial) {
        Case setup = random.driven(random.setup(random.grid(20, 7)));
        setup.model.buoyancy = 0;
        const double dt = setup.time.step = random.log_uniform(1e-4, 0.03),
                     capillarity = setup.model.gamma / setup.model.epsilon;
        setup.time.end = 3 * dt;
        Simulation simulation(setup, execution());
        const NaiveScheme naive(setup, simulation.field(Field::phi));
        while (!simulation.finished()) {
            const double before = simulation.diagnostics().modified_energy;
            const NaiveScheme::Sources gains = naive.sources(simulation.field(Field::phi));
            const Diagnostics after = simulation.step();
            const auto integral = [&](const Values& source, Field field) {
                return NaiveGrid(setup.grid).cell_volume *
                       std::inner_product(source.begin(), source.end(), simulation.field(field).begin(), 0.0);
            };
            const double work =
                dt * (integral(gains.volume, Field::pressure) + capillarity * integral(gains.phi, Field::mu));
            const double dissipated = dt * (after.viscous_dissipation / 2 + capillarity * after.diffusive_dissipation);
            EXPECT_LE(after.modified_energy - before, work - dissipated + 1e-11) << to_toml(setup);
        }
    }
}

TEST(DrivenFlowOnCpu, AdaptiveStepsKeepToTheCourantLimitWhereNothingElseBoundsThem) {
    Case setup = two_fluids(square_cells({8, 32}, 0.1), 0.1, 0.01, "1e3");
    setup.flow = {.inflow = 2, .injected_phi = 1};
    setup.time.end = 1;
    double longest = 0;
    for (Simulation simulation(setup, one_thread); !simulation.finished();)
        longest = std::max(longest, simulation.step().dt);
    EXPECT_LE(longest * 2 / 0.1, 0.5);
    EXPECT_GT(longest * 2 / 0.1, 0.4);
}

}  // namespace
}  // namespace chhs::test
