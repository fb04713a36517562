// Cases for tests: seeded random ones, and the paper's.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "case/case_file.hpp"
#include "chhs/simulation.hpp"

namespace chhs::test {

class Random {
public:
    explicit Random(unsigned seed) : engine_(seed) {}

    double uniform(double low, double high) { return low + (high - low) * std::ldexp(engine_(), -32); }
    double log_uniform(double low, double high) { return std::exp(uniform(std::log(low), std::log(high))); }
    int between(int low, int high) { return low + static_cast<int>(engine_() % (high - low + 1)); }
    bool coin() { return between(0, 1) == 1; }

    std::vector<double> values(std::size_t count, double low, double high) {
        std::vector<double> result(count);
        for (double& value : result) value = uniform(low, high);
        return result;
    }

    /// 2D or 3D, with any extents up to the given ones, any boundaries, and cells that are not square.
    Grid grid(int longest_2d, int longest_3d) {
        Grid result;
        const int dims = between(2, 3);
        for (int axis = 0; axis < dims; ++axis) {
            const int cells = between(2, dims == 2 ? longest_2d : longest_3d);
            result.cells.push_back(cells);
            result.size.push_back(cells * uniform(0.02, 0.05));
            result.boundary.push_back(coin() ? Boundary::wall : Boundary::periodic);
        }
        return result;
    }

    /// With flow, from a rough start that holds both phases.
    Case setup(const Grid& on) {
        Case result;
        result.grid = on;
        result.model = {.epsilon = uniform(0.03, 0.06),
                        .peclet = log_uniform(1, 30),
                        .gamma = log_uniform(0.005, 0.25),
                        .viscosity = {log_uniform(0.01, 0.3), log_uniform(0.01, 0.3)},
                        .mobility_law = coin() ? MobilityLaw::constant : MobilityLaw::degenerate,
                        .mobility = uniform(0.5, 2),
                        .buoyancy = coin() ? 0.0 : 3.0};
        if (result.model.mobility_law == MobilityLaw::degenerate) result.model.mobility = 1;
        result.initial.phi = "0.1 + 0.9 * cos(5 * x + 1) * sin(7 * y)";
        result.initial.noise = 0.1;
        result.initial.seed = between(1, 999);
        result.time.step = log_uniform(1e-3, 0.05);
        result.time.end = 4 * result.time.step;
        result.solver.tolerance = 1e-11;
        result.solver.pressure = PressureMethod::lagged;
        return result;
    }

    /// The same with the exact pressure, and with either fluid up to `ratio` times thinner.
    Case exact_setup(const Grid& on, double ratio = 1e3) {
        Case result = setup(on);
        result.solver.pressure = PressureMethod::exact;
        const int thin = between(0, 1);
        result.model.viscosity.at(thin) = result.model.viscosity.at(1 - thin) / log_uniform(1, ratio);
        return result;
    }

    /// With wells, and by chance growth, an inflow and a drain; with wetting walls; and with a permeability, which
    /// varies if the pressure is exact.
    Case driven(Case result) {
        result.model.contact_angle = uniform(20, 160);
        result.model.permeability = {uniform(0.2, 2)};
        if (result.solver.pressure == PressureMethod::exact && coin())
            result.model.permeability = {1, "0.1 * exp(2 * sin(9 * x) * cos(11 * y))"};
        result.flow = {.injection = {0, "1 + cos(6 * x) * cos(4 * y)"}, .injected_phi = uniform(-1, 1)};
        if (coin()) result.flow.growth = coin() ? Varying{uniform(-1, 1)} : Varying{0, "cos(3 * x + 2 * y)"};
        const bool walled = result.grid.boundary.back() == Boundary::wall;
        if (walled) result.flow.inflow = uniform(0, 1);
        if (!walled || coin()) result.flow.drain = {0, "0.1 + x * y"};
        result.time.step = log_uniform(1e-3, 5e-3);
        result.time.end = 4 * result.time.step;
        return result;
    }

private:
    std::mt19937 engine_;
};

inline Grid square_cells(const std::vector<std::int64_t>& cells, double spacing, Boundary boundary = Boundary::wall) {
    Grid grid{cells, {}, std::vector(cells.size(), boundary)};
    for (const std::int64_t count : cells) grid.size.push_back(static_cast<double>(count) * spacing);
    return grid;
}

inline Case shipped(const std::string& name, const std::vector<std::string>& overrides = {}) {
    return load_case(CHHS_SOURCE_DIR "/inputs/" + name + ".toml", overrides);
}

inline Simulation run_to_end(const Case& setup, const Execution& execution) {
    Simulation simulation(setup, execution);
    while (!simulation.finished()) simulation.step();
    return simulation;
}

/// NaN if either holds one.
inline double largest_difference(const std::vector<double>& a, const std::vector<double>& b) {
    double largest = a.size() == b.size() ? 0 : NAN;
    for (std::size_t i = 0; i < a.size() && !std::isnan(largest); ++i) {
        if (const double difference = std::abs(a[i] - b[i]); !(difference <= largest)) largest = difference;
    }
    return largest;
}

inline double rms_difference(const std::vector<double>& a, const std::vector<double>& b) {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] - b.at(i)) * (a[i] - b.at(i));
    return std::sqrt(sum / static_cast<double>(a.size()));
}

}  // namespace chhs::test
