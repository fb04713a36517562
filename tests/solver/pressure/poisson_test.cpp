// The direct pressure solver and the spectrum, which share their transforms.
#include "solver/pressure/poisson.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <complex>
#include <numbers>

#include "grid/geometry.hpp"
#include "solver/spectrum.hpp"
#include "support/backends.hpp"
#include "support/cases.hpp"
#include "support/naive_grid.hpp"

namespace chhs::test {
namespace {

using Spectral = OnEachBackend;
CHHS_ON_EACH_BACKEND(Spectral);

struct Bench {
    Bench(const Grid& grid, const Execution& execution) : domain(grid, execution, single_process()), poisson(domain) {}

    [[nodiscard]] double* field_of(const Values& values) const {
        double* field = domain.new_field();
        domain.upload(values, field, 0);
        return field;
    }

    UniformDomain domain;
    Poisson poisson;
};

TEST_P(Spectral, ThePressureSolveInvertsTheLaplacian) {
    Random random(31);
    std::vector<Grid> grids{square_cells({2053, 3}, 0.025),  square_cells({2, 700}, 0.025, Boundary::periodic),
                            square_cells({101, 150}, 0.025), square_cells({5, 65}, 0.025),
                            square_cells({4, 3, 34}, 0.025), square_cells({2, 2, 2}, 0.025, Boundary::periodic)};
    while (grids.size() < 30) grids.push_back(random.grid(40, 19));
    for (const Grid& grid : grids) {
        SCOPED_TRACE(fmt::format("{}", fmt::join(grid.cells, " x ")));
        const NaiveGrid naive(grid);
        const Values solution = random.values(naive.cells, -1, 1), base = random.values(naive.cells, -1, 1);
        Values right_side = naive.laplacian(solution), expected, found(naive.cells);
        for (double& value : right_side) value += 7;
        const double offset = mean(solution);
        for (int cell = 0; cell < naive.cells; ++cell) expected.push_back(base[cell] + 3 * (solution[cell] - offset));

        Bench bench(grid, execution());
        double* field = bench.domain.new_field();
        const SourceField source = bench.poisson.right_hand_side(field);
        const int width = static_cast<int>(grid.cells[0]);
        Values in_order(naive.cells);
        for (int cell = 0; cell < naive.cells; ++cell) {
            in_order[cell / width * width + fft_position(cell % width, width, !source.reordered)] = right_side[cell];
        }
        bench.domain.upload(in_order, source.data, 0);
        bench.poisson.solve(field, bench.field_of(base), 3);
        bench.domain.download(field, 0, found);
        EXPECT_LT(largest_difference(found, expected), 1e-10);
    }
}

/// The sum over the modes of power * wavenumber^exponent, by direct summation.
double naive_moment(const Grid& grid, const Values& field, double exponent) {
    double moment = 0;
    for (std::size_t mode = 1; mode < field.size(); ++mode) {
        std::complex<double> amplitude = 0;
        double number_squared = 0;
        for (std::size_t cell = 0; cell < field.size(); ++cell) {
            std::complex<double> term = field[cell];
            number_squared = 0;
            for (std::size_t axis = 0, stride = 1; axis < grid.cells.size(); stride *= grid.cells[axis++]) {
                const double n = double(grid.cells[axis]);
                const double k = double(mode / stride % grid.cells[axis]), i = double(cell / stride % grid.cells[axis]);
                const bool wall = grid.boundary[axis] == Boundary::wall;
                term *= wall ? std::cos(std::numbers::pi * k * (i + 0.5) / n) * std::sqrt(k == 0 ? 1 : 2) / n
                             : std::polar(1 / n, 2 * std::numbers::pi * k * i / n);
                number_squared += std::pow(std::numbers::pi * (wall ? k : 2 * std::min(k, n - k)) / grid.size[axis], 2);
            }
            amplitude += term;
        }
        moment += std::norm(amplitude) * std::pow(number_squared, exponent / 2);
    }
    return moment;
}

TEST_P(Spectral, TheSpectrumMatchesDirectSummation) {
    Random random(32);
    for (int trial = 0; trial < 12; ++trial) {
        const Grid grid = random.grid(19, 6);
        const Values values = random.values(cell_count(grid), -1, 2);
        Bench bench(grid, execution());
        double variance = 0, first_moment = 0;
        visit_modes_of(bench.field_of(values), bench.domain, bench.poisson, [&](auto wavenumber, auto power) {
            variance = std::accumulate(power.begin(), power.end(), variance);
            first_moment = std::inner_product(power.begin(), power.end(), wavenumber.begin(), first_moment);
        });
        EXPECT_NEAR(variance, naive_moment(grid, values, 0), 1e-12);
        EXPECT_NEAR(first_moment, naive_moment(grid, values, 1), 1e-10);
    }
}

}  // namespace
}  // namespace chhs::test
