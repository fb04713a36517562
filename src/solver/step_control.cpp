#include "solver/step_control.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "kernels/stages/estimate.hpp"
#include "solver/geometry.hpp"
#include "solver/model.hpp"

namespace chhs {
namespace {

using std::numbers::pi;
using std::numbers::sqrt2;

double knob(const char* n, double d) { const char* v = getenv(n); return v ? atof(v) : d; }

double lowest_wavenumber(const Grid& grid) {
    double lowest = HUGE_VAL;
    for (int axis = 0; axis < dimensions(grid); ++axis) {
        lowest = std::min(lowest, (grid.boundary[axis] == Boundary::wall ? pi : 2 * pi) / grid.size[axis]);
    }
    return lowest;
}

}  // namespace

StepControl::StepControl(const Case& setup)
    : setup_(setup),
      fluid_(make_fluid(setup.model, {1, 1, 1}, has_exact_pressure(setup))),
      cells_(static_cast<double>(cell_count(setup.grid))),
      volume_(box_volume(setup.grid)),
      longest_wave_(lowest_wavenumber(setup.grid)) {}

StepControl::Errors StepControl::errors_of(const StepReport& step, double dt, double dissipation) const {
    const auto& sum = step.estimate.sum;
    const double tolerance = setup_.time.tolerance, cell = volume_ / cells_;
    const double miss = std::sqrt(sum[Estimate::miss_squared] / cells_) / tolerance;
    const double lag = dt * std::sqrt(step.flow.correction_squared / volume_) / setup_.model.epsilon / tolerance;

    const auto inertia = [](double squared, double product) { return std::abs(product - squared / 2) + squared / 2; };
    const double moving = sum[Estimate::change_squared] / (sum[Estimate::change_squared] + 1e-26 * cells_);
    const double rate = knob("RATE", 15) * tolerance;
    const double floor = dissipation + 1e-300;
    const double drag = moving * cell * inertia(sum[Estimate::miss_squared], sum[Estimate::miss_times_change]) / dt / floor / rate;
    const double split = knob("SPLIT", 1) * moving * cell * inertia(sum[Estimate::flux_miss_squared], sum[Estimate::flux_miss_product]) / floor / rate;
    const double bend = !step.extrapolates ? 0 : sum[Estimate::miss_squared] / (sum[Estimate::change_squared] + 1e-26 * cells_) / (knob("BEND", 40) * tolerance);
    const double unmix = unmixing_error(step.estimate, dt) / rate, overturn = overturn_error(step.estimate, dt) / rate;
    const double slack = knob("SLACK", 3);
    const double steer = std::max({drag, split, bend, unmix, overturn});
    if (getenv("STEPLOG")) fprintf(stderr, "dt %.3g miss %.2f lag %.2f drag %.2f split %.2f bend %.2f unmix %.2f over %.2f courant %.2f cg %d\n", dt, miss, lag, drag, split, bend, unmix, overturn, dt * step.flow.fastest_crossing, step.pressure.cycles);
    const double absolute = std::max(miss, lag);
    return {std::max(absolute, steer / slack), std::max(absolute, steer)};
}

double StepControl::unmixing_error(const Tally& estimate, double dt) const {
    const double depth = estimate.max[Estimate::deepest_unmixing], epsilon = setup_.model.epsilon;
    if (depth <= 0) return 0;
    const double k = std::max(std::sqrt(depth / 2) / epsilon, longest_wave_);
    double room = 1;
    for (const double length : setup_.grid.size) room *= std::min(length, pi / k);
    if (estimate.sum[Estimate::unmixing_cells] / cells_ * volume_ < room / 2) return 0;

    const double phi = std::sqrt((1 - depth) / 3), diffusivity = fluid_.diffusivity(phi);
    const double growth = std::max(diffusivity * k * k * (depth - epsilon * epsilon * k * k), 0.0);
    const auto carrying = [&](double at) { return fluid_.capillarity * std::pow(fluid_.carried(at), 2) * fluid_.darcy(at); };
    const double splitting = std::max(carrying(phi), carrying(-phi)) / diffusivity;
    return dt * dt * growth * (diffusivity * k * k + growth * (1.0 / 3 + splitting));
}

double StepControl::overturn_error(const Tally& estimate, double dt) const {
    const double epsilon = setup_.model.epsilon;
    const double speed = sqrt2 * epsilon * estimate.max[Estimate::steepest_overhang] * fluid_.mean_darcy;
    const double stiffness = sqrt2 / 3 * (setup_.model.gamma * fluid_.mean_darcy + epsilon * fluid_.diffusivity(1));
    if (speed <= stiffness * longest_wave_ * longest_wave_) return 0;
    return std::pow(speed * dt / (2 * epsilon), 2);
}

}  // namespace chhs
