// The solve for the exact pressure. A poor preconditioner would only slow it down, so whole steps cannot show one.
#include "solver/pressure/pressure_solver.hpp"

#include <gmock/gmock.h>

#include "case/start_field.hpp"
#include "model/model.hpp"
#include "support/backends.hpp"
#include "support/cases.hpp"
#include "support/naive_grid.hpp"

namespace chhs::test {
namespace {

using ExactPressure = OnEachBackend;
CHHS_ON_EACH_BACKEND(ExactPressure);

struct Solution {
    SolveReport report;
    double divergence_left;  ///< by RMS, as a share of that without a pressure
};

/// Balances the weight of a pattern of drops, from a pressure of zero.
Solution balance_drops(const Grid& grid, double ratio, const SolverOptions& options, const Execution& execution) {
    Case setup;
    setup.grid = grid;
    setup.model = {.epsilon = 0.03, .viscosity = {1.0 / 12, 1 / (12 * ratio)}, .buoyancy = 1};
    setup.solver.pressure = PressureMethod::exact;
    setup.initial.phi =
        fmt::format("tanh(5 * (0.2 + cos(9 * x + 1) * sin(11 * {})))", dimensions(grid) == 2 ? "y" : "(y + z)");
    const NaiveGrid naive(grid);
    Values phi(naive.cells), pressure(naive.cells);
    start_field(setup)(all_layers(grid), phi);

    const UniformDomain domain(grid, execution, single_process());
    double *phi_field = domain.new_field(), *pressure_field = domain.new_field();
    domain.upload(phi, phi_field, 0);
    const double* zero = domain.new_field();
    const SolveReport report = make_conjugate_gradients(domain, options, {.contrast = ratio})
                                   ->solve({.fluid = make_fluid(setup),
                                            .known = {.phi = phi_field, .mu = zero, .pressure = zero},
                                            .pressure = pressure_field,
                                            .first_guess = {pressure_field, {{{1, zero}, {0, zero}, {0, zero}}}, 0},
                                            .dt = 0.01,
                                            .relative_tolerance = 1});
    domain.download(pressure_field, 0, pressure);
    EXPECT_NEAR(mean(pressure), 0, 1e-12);

    const auto divergence = [&](const Values& p) {
        Values u = naive.gradient(p);
        for (std::size_t i = 0; i < u.size(); ++i) {
            const auto& face = naive.faces[i];
            const double f = (phi[face.below] + phi[face.above]) / 2;
            u[i] = (u[i] + (face.axis == naive.dims - 1 ? f : 0)) / ((1 + f) / 2 + (1 - f) / 2 / ratio);
        }
        return std::sqrt(naive.integral_of_square(naive.divergence(u)));
    };
    return {report, divergence(pressure) / divergence(Values(naive.cells))};
}

TEST_P(ExactPressure, LeavesNoDivergenceAtAnyRatioInEitherPrecision) {
    Random random(31);
    for (int trial = 0; trial < 8; ++trial) {
        const SolverOptions options{1e-12, trial % 2 == 0 ? Precision::mixed : Precision::full};
        const Solution solution = balance_drops(random.grid(40, 12), random.log_uniform(2, 5e4), options, execution());
        EXPECT_TRUE(solution.report.converged) << trial;
        EXPECT_LT(solution.divergence_left, 1e-9) << trial;
    }
}

TEST(ExactPressureOnCpu, TakesFewIterationsOnAnyGrid) {
    for (const Grid& grid :
         {square_cells({64, 64}, 0.025), square_cells({512, 512}, 0.025),
          square_cells({251, 127}, 0.025, Boundary::periodic), square_cells({2053, 9}, 0.025),
          square_cells({45, 40, 33}, 0.025), Grid{{128, 32}, {1, 1}, {Boundary::wall, Boundary::wall}}}) {
        for (const auto& [ratio, most] : {std::pair(100.0, 10), std::pair(1e4, 20)}) {
            const SolveReport report = balance_drops(grid, ratio, {}, resolve({BackendKind::cpu, 1})).report;
            EXPECT_TRUE(report.converged);
            EXPECT_LE(report.cycles, most) << grid.cells[0] << " cells along x, ratio " << ratio;
        }
    }
}

TEST(ExactPressureOnCpu, ThatStallsIsAnErrorAndKeepsTheState) {
    Case setup = shipped("convergence", {"solver.pressure=exact", "model.viscosity=[1e-12, 1]", "model.buoyancy=1",
                                         "initial.phi=cos(20 * x) * cos(30 * y) > 0.1 ? 1 : -1"});
    Simulation simulation(setup, {BackendKind::cpu, 1});
    const Values before = simulation.field(Field::phi);
    EXPECT_THAT([&] { simulation.step(); },
                testing::ThrowsMessage<NumericalError>(testing::HasSubstr("the pressure solve stalled")));
    EXPECT_EQ(simulation.field(Field::phi), before);
}

}  // namespace
}  // namespace chhs::test
