// Driven flows, porous media and wetting walls against theory. M = 12 eta / K, and fluid 1, with phi = -1, pushes
// fluid 2.
#include <numbers>

#include "fields/cell.hpp"
#include "grid/geometry.hpp"
#include "solver/scheme/naive_scheme.hpp"
#include "support/backends.hpp"
#include "support/cases.hpp"

namespace chhs::test {
namespace {

using std::numbers::pi;
using std::numbers::sqrt2;

using DrivenFlow = OnEachBackend;
CHHS_ON_EACH_BACKEND(DrivenFlow);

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

/// A diffuse interface differs from a sharp one in proportion to epsilon. This takes that part out of
/// `measure(epsilon)`.
template <class Measure>
double sharp_limit(double epsilon, const Measure& measure) {
    return 2 * measure(epsilon) - measure(2 * epsilon);
}

Grid resolving(double epsilon, double width, double height, double cell_per_epsilon = 0.78125) {
    const double cell = cell_per_epsilon * epsilon;
    return square_cells({std::lround(width / cell), std::lround(height / cell)}, cell);
}

constexpr double front_tension = 0.004, front_wavenumber = 2 * pi;
constexpr double front_rate =
    front_wavenumber * (m2 - m1 - front_tension * front_wavenumber * front_wavenumber) / (m1 + m2);

/// Of half a wave between two walls, less what diffusion takes. Wider cells would pin a front at rest.
double growth_rate(double epsilon, double amplitude, double inflow, double buoyancy) {
    Case front = two_fluids(resolving(epsilon, 0.5, 1.5, 0.625), epsilon, front_tension,
                            fmt::format("y - 0.65 - {} * cos(2 * pi * x)", amplitude));
    front.flow.inflow = inflow;
    front.model.buoyancy = buoyancy;
    const auto wave = [](double x, double /*y*/) { return std::cos(front_wavenumber * x); };
    return std::log(moment_at(0.25, front, wave) / moment_at(0.1, front, wave)) / 0.15 +
           sqrt2 / 3 * epsilon * std::pow(front_wavenumber, 3) / front.model.peclet;
}

TEST(DrivenFlowOnCpu, AWaveOnAFrontGrowsAsSaffmanAndTaylorSay) {
    const auto rate = [](double epsilon) { return growth_rate(epsilon, 1e-3, 1, 0); };
    EXPECT_NEAR(sharp_limit(0.0125, rate) / front_rate, 1, 0.02);
    EXPECT_NEAR(growth_rate(0.025, 1e-5, 1, 0) / rate(0.025), 1, 0.02);
}

TEST(DrivenFlowOnCpu, AFrontIsLikeABuoyantOneAtRest) {
    const auto ratio = [](double epsilon) {
        return growth_rate(epsilon, 1e-3, 1, 0) / growth_rate(epsilon, 1e-3, 0, (m2 - m1) / 2);
    };
    EXPECT_NEAR(sharp_limit(0.0125, ratio), 1, 0.02);
}

TEST(DrivenFlowOnCpu, AModeOnACircleGrowsAsPatersonSays) {
    constexpr double tension = 0.002, n = 4, from = 0.1, to = 0.4;
    const auto radius_at = [](double time) { return std::sqrt(0.25 + time / pi); };
    const auto growth = [&](double epsilon) {
        const auto amplitude = [&](double time) {
            // A quarter of the circle, which is fed at the rate 1. The square cells give even a circle some of this
            // mode.
            const auto moment = [&](double start) {
                Case setup = two_fluids(resolving(epsilon, 1.25, 1.25), epsilon, tension,
                                        fmt::format("sqrt(x^2 + y^2) - 0.5 - {} * cos(4 * atan2(y, x))", start));
                setup.flow = {.injection = {0, "exp(-(x^2 + y^2) / 0.01) / (pi * 0.01)"},
                              .drain = {0, "exp(-(sqrt(x^2 + y^2) - 1.15)^2 / 0.03^2)"}};
                return moment_at(time, setup, [&](double x, double y) { return std::cos(n * std::atan2(y, x)); });
            };
            return (moment(0.002) - moment(0)) / radius_at(time);
        };
        return std::log(amplitude(to) / amplitude(from));
    };
    // The integral of the rate over time, with dt = 2 pi R dR.
    const double first = radius_at(from), last = radius_at(to), contrast = (m2 - m1) / (m2 + m1);
    const double theory = (contrast * n - 1) * std::log(last / first) -
                          2 * pi * tension * n * (n * n - 1) / (m1 + m2) * (1 / first - 1 / last);
    EXPECT_NEAR(sharp_limit(0.01, growth) / theory, 1, 0.03);
}

// Cells of 0.78 epsilon would hold the drop back by 3%.
TEST(DrivenFlowOnCpu, ASmallDropOutrunsTheStreamAsTaylorAndSaffmanSay) {
    const auto speed = [](double epsilon) {
        Case setup = two_fluids(resolving(epsilon, 1.5, 2.5, 0.625), epsilon, 0.05, "sqrt(x^2 + (y - 1.1)^2) - 0.2");
        setup.flow = {.inflow = 1, .injected_phi = 1};
        const auto height_at = [&](double time) {
            return moment_at(time, setup, [](double, double y) { return y; }) /
                   moment_at(time, setup, [](double, double) { return 1.0; });
        };
        return (height_at(0.05) - height_at(0.02)) / 0.03;
    };
    const double crowding =
        1 + (m2 - m1) / (m2 + m1) * pi * 0.04 / (3 * 2.5);  // by its images in the walls, after Maxwell
    EXPECT_NEAR(sharp_limit(0.01, speed) * crowding / (2 * m2 / (m1 + m2)), 1, 0.03);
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
