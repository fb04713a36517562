// Adaptive steps on events that an absolute error in phi cannot detect. Every reference is our own run with short fixed
// steps, so these tests check the step control, and not the model.
#include <gtest/gtest.h>

#include <numbers>

#include "case/start_field.hpp"
#include "solver/solver.hpp"
#include "support/cases.hpp"

namespace chhs::test {
namespace {

using std::numbers::pi;

class Experiment {
public:
    explicit Experiment(const Case& setup) : setup_(setup), solver_(setup, {BackendKind::cpu, 1}) {
        solver_.start(start_field(setup));
    }

    [[nodiscard]] const Diagnostics& now() const { return solver_.diagnostics(); }

    /// When the lowest phi first passes `level`; infinite if it does not before the end.
    double time_of_falling_to(double level) {
        while (now().time < setup_.time.end) {
            const Diagnostics before = now();
            if (const Diagnostics& after = solver_.advance(setup_.time.end); after.phi_min < level) {
                return after.time - after.dt * (level - after.phi_min) / (before.phi_min - after.phi_min);
            }
        }
        return HUGE_VAL;
    }

    /// The sum over the cells of `term(phi, x, y)` at a later time.
    template <class Term>
    double sum_at(double time, const Term& term) {
        while (now().time < time) solver_.advance(time);
        const Grid& grid = setup_.grid;
        std::vector<double> phi(cell_count(grid));
        solver_.read(Field::phi, solver_.slab(), phi);
        const auto centre = [&](int axis, std::int64_t index) {
            return (static_cast<double>(index) + 0.5) * grid.size[axis] / static_cast<double>(grid.cells[axis]);
        };
        double sum = 0;
        for (std::int64_t cell = 0; cell < std::ssize(phi); ++cell) {
            sum += term(phi[cell], centre(0, cell % grid.cells[0]), centre(1, cell / grid.cells[0]));
        }
        return sum;
    }

private:
    Case setup_;
    Solver solver_;
};

Case with_tolerance(Case setup, double tolerance) {
    setup.time.tolerance = tolerance;
    return setup;
}

Case with_fixed_step(Case setup, double step) {
    setup.time.step = step;
    setup.time.tolerance = 0;
    return setup;
}

/// At the usual tolerance `measure` is within 5% of what fixed steps give, and at a lower one it comes closer.
template <class Measure>
double expect_convergence(const Case& setup, const Measure& measure, double short_step) {
    const double right = measure(with_fixed_step(setup, short_step));
    const double usual = measure(with_tolerance(setup, 1e-3)), fine = measure(with_tolerance(setup, 1e-4));
    EXPECT_NEAR(usual / right, 1, 0.05);
    EXPECT_LT(std::abs(fine - right), std::abs(usual - right));
    return right;
}

double onset(const Case& setup) { return Experiment(setup).time_of_falling_to(-0.5); }

// 451 is from our own converged run, not from theory.
TEST(AdaptiveSteps, SeparateAMixtureWithFaintNoiseOnTime) {
    EXPECT_NEAR(expect_convergence(shipped("checks/faint-noise"), onset, 0.05), 451, 0.05 * 451);
}

TEST(AdaptiveSteps, SeparateAnyMixtureOnTimeAtAnyAmplitudeAndInAnyUnits) {
    Random random(51);
    for (int trial = 0; trial < 6; ++trial) {
        const double unit = random.log_uniform(1e-6, 1e3);  // of length
        Case setup = shipped("checks/faint-noise");
        setup.grid = square_cells({32, 32}, unit, Boundary::periodic);
        setup.model.epsilon = unit;
        setup.initial.phi = fmt::to_string(random.uniform(0, 0.5));
        setup.initial.noise = trial == 0 ? 1e-8 : random.log_uniform(1e-8, 1e-2);
        setup.time.end = 1e4 * unit * unit;
        setup.time.step = random.log_uniform(1e-4, 100) * unit * unit;
        if (trial % 2 == 1) {
            setup.model.gamma = random.uniform(0.5, 2) * unit;
            setup.model.viscosity[trial / 2 % 2] /= random.log_uniform(1, 1e3);
        }
        const double found = onset(setup);
        ASSERT_LT(found, setup.time.end) << to_toml(setup);
        EXPECT_NEAR(found / onset(with_fixed_step(setup, found / 3000)), 1, 0.05) << to_toml(setup);
    }
}

double growth_rate(const Case& setup) {
    Experiment run(setup);
    const auto mode = [](double phi, double x, double) { return phi * std::cos(2 * pi * x); };
    const double early = run.sum_at(0.3, mode);
    return std::log(run.sum_at(0.6, mode) / early) / 0.3;
}

// 4.62 is from our own converged run, not from theory.
TEST(AdaptiveSteps, GrowARippleAtItsRateHoweverFaintItIs) {
    EXPECT_NEAR(expect_convergence(shipped("checks/ripple"), growth_rate, 2.5e-4), 4.62, 0.01 * 4.62);
    const Case fainter =
        shipped("checks/ripple", {"initial.phi=tanh((y - 1 - 1e-8 * cos(2 * pi * x)) / (sqrt(2) * epsilon))"});
    EXPECT_NEAR(growth_rate(fainter), 4.62, 0.05 * 4.62);
}

double rise_speed(const Case& setup) {
    Experiment run(setup);
    const auto gas = [](double phi, double, double) { return 0.9 - std::clamp(phi, -0.9, 0.9); };
    const auto moment = [&](double phi, double x, double y) { return gas(phi, x, y) * y; };
    const auto height_at = [&](double time) { return run.sum_at(time, moment) / run.sum_at(time, gas); };
    const double early = height_at(0.1);
    return (height_at(0.2) - early) / 0.1;
}

// 0.77 is from our own converged run, not from theory.
TEST(AdaptiveSteps, RaiseAGasBubbleAtItsSpeed) {
    EXPECT_NEAR(expect_convergence(shipped("checks/bubble"), rise_speed, 2.5e-4), 0.77, 0.01 * 0.77);
}

TEST(AdaptiveSteps, RaiseABubbleInFewStepsAtAnyViscosityRatio) {
    for (const double ratio : {100.0, 1e3, 1e4, 5e4}) {
        Case setup = shipped("checks/bubble");
        setup.model.viscosity[1] = setup.model.viscosity[0] / ratio;
        EXPECT_LT(run_to_end(setup, {BackendKind::cpu, 1}).diagnostics().step, 100) << ratio;
    }
}

// The step's own diffusion of mu is here hundreds of times the true one.
TEST(AdaptiveSteps, RoundADropOnTimeWhereFlowOutrunsDiffusion) {
    for (const double ratio : {1.0, 10.0}) {
        Case setup;
        setup.grid = square_cells({48, 48}, 1);
        setup.model = {.epsilon = 1, .peclet = 100, .gamma = 1, .viscosity = {1.0 / 12, 1 / (12 * ratio)}};
        setup.initial.phi = "tanh((14 - sqrt(0.6 * x^2 + y^2)) / sqrt(2))";
        setup.time = {.end = 200, .step = 0.01, .order = 2, .tolerance = 1e-3};
        const auto rounding = [](const Case& of) {
            Experiment run(of);
            const auto stretch = [](double phi, double x, double y) { return std::max(phi, 0.0) * (x * x - y * y); };
            const double first = run.sum_at(0, stretch);
            return first - run.sum_at(of.time.end, stretch);
        };
        EXPECT_NEAR(rounding(setup) / rounding(with_fixed_step(setup, 0.05)), 1, 0.05) << ratio;
    }
}

// The cells' own profile of an interface is not quite a tanh. The difference rings, and growing steps must not feed it.
TEST(AdaptiveSteps, LetTheShortWavesOfAStartDieDown) {
    Case setup = shipped("breakup-converged", {"time.end=0.5", "amr.levels=0"});
    setup.grid = {{16, 512}, {pi / 32, pi}, {Boundary::wall, Boundary::wall}};
    setup.initial.phi = "tanh((y - 1.5 - 0.3 * x) / (sqrt(2) * epsilon))";
    Simulation simulation(setup, {BackendKind::cpu, 1});
    while (!simulation.finished())
        ASSERT_LT(std::max(simulation.step().phi_max, -simulation.diagnostics().phi_min), 1.03);
}

TEST(AdaptiveSteps, NeverLetTheFlowCrossMoreThanACell) {
    const Case setup = shipped("checks/bubble", {"time.tolerance=0.1", "time.end=0.5"});
    Solver solver(setup, {BackendKind::cpu, 1});
    solver.start(start_field(setup));
    double most = 0;
    while (solver.diagnostics().time < setup.time.end) {
        solver.advance(setup.time.end);
        most = std::max(most, solver.health().courant);
    }
    EXPECT_NEAR(most, 0.9, 0.1);
}

// A pure fluid has no surface energy, so any fraction of it is less than its round-off.
TEST(AdaptiveSteps, DoubleWithoutAWordInAnyPureFluid) {
    for (unsigned seed = 1; seed <= 20; ++seed) {
        Random random(seed);
        const Grid grid = random.grid(64, 12);
        Case setup = random.coin() ? random.setup(grid) : random.exact_setup(grid);
        setup.model.buoyancy = 0;
        setup.model.epsilon = 0.05;
        setup.initial.phi = random.coin() ? "1" : "-1";
        setup.initial.noise = 0;
        setup.time = {.end = 100, .step = 1e-4, .order = 2, .tolerance = 1e-3};
        setup.solver.tolerance = SolverOptions{}.tolerance;
        Simulation simulation(setup, {BackendKind::cpu, 1});
        for (int step = 0; step < 22 && !simulation.finished(); ++step) EXPECT_EQ(simulation.step().solves, 1) << seed;
        EXPECT_TRUE(simulation.finished()) << seed;
        EXPECT_EQ(simulation.warnings(), std::vector<std::string>{}) << seed;
    }
}

// A drop in a corner dissolves into the fluid around it.
TEST(AdaptiveSteps, FollowASmallEventInALargeBox) {
    Case setup;
    setup.grid = square_cells({192, 192}, 1);
    setup.model = {.epsilon = 1};
    setup.initial.phi = "tanh((5 - sqrt(x^2 + y^2)) / sqrt(2))";
    setup.time = {.end = 1e3, .step = 0.01, .order = 2, .tolerance = 1e-3};
    const auto lifetime = [](const Case& of) {
        Simulation simulation(of, {BackendKind::cpu, 1});
        while (simulation.diagnostics().phi_max > 0 && !simulation.finished()) simulation.step();
        return simulation.diagnostics().time;
    };
    const double found = lifetime(setup);
    EXPECT_NEAR(found / lifetime(with_fixed_step(setup, found / 1000)), 1, 0.05);
}

}  // namespace
}  // namespace chhs::test
