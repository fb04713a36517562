// Conjugate gradients on -div(grad p / (12 eta)) = -div u(p = 0), with the direct solver as the preconditioner.
#include "solver/balance.hpp"

#include <fmt/format.h>

#include <cmath>

#include "chhs/errors.hpp"

namespace chhs {

void balance_pressure(const Domain& domain, Poisson& poisson, const Fluid& fluid, const History& history) {
    constexpr double reduction = 1e-11;
    constexpr int most_iterations = 20000;  // about 13 sqrt(viscosity ratio) are needed

    const State& now = history.now();
    double *divergence = history.before().phi, *preconditioned = history.before().mu;
    double *direction = history.next().phi, *image = history.next().mu;
    const double* zero = history.before().pressure;
    const auto dot = [&](const double* first, const double* second) {
        domain.apply(Compare{{}, first, second});
        return domain.tallies()[Slot::compare].sum[Compare::product];
    };
    Fluid without_forces = fluid;
    without_forces.capillarity = without_forces.buoyancy = 0;

    domain.apply(Divergence{{}, fluid, now.phi, now.pressure, now.mu, divergence});
    double first_size = 0, last_size = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
        domain.combine(preconditioned, {{1, divergence}});
        poisson.solve(preconditioned, zero, 1);
        const double size = -dot(divergence, preconditioned);
        if (iteration == 0) first_size = size;
        if (!std::isfinite(size)) throw NumericalError("the balanced initial pressure is not finite");
        if (size <= reduction * reduction * first_size) return;

        domain.combine(direction, {{1, preconditioned}, {iteration == 0 ? 0 : size / last_size, direction}});
        domain.apply(Divergence{{}, without_forces, now.phi, direction, now.mu, image});
        const double length = size / dot(direction, image);
        domain.combine(now.pressure, {{1, now.pressure}, {length, direction}});
        domain.combine(divergence, {{1, divergence}, {length, image}});
        last_size = size;
    }
    throw NumericalError(
        fmt::format("the balanced initial pressure did not converge in {} iterations", most_iterations));
}

}  // namespace chhs
