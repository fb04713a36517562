#include "study/convergence.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <limits>

#include "case/case_file.hpp"
#include "grid/geometry.hpp"

namespace chhs {
namespace {

void require_refinable(const Case& setup, Refinement refinement) {
    if (refinement != Refinement::time && setup.initial.noise != 0) {
        throw InputError(
            "initial.noise cannot be refined in space: every grid would start from different noise. "
            "Use --set initial.noise=0 with a formula for initial.phi, or --refine time");
    }
    if (refinement != Refinement::time && !setup.initial.file.empty()) {
        throw InputError(
            "initial.file cannot be refined in space: it holds the values of one grid. "
            "Give a formula for initial.phi, or use --refine time");
    }
    if (refinement != Refinement::time && !setup.model.permeability_file.empty()) {
        throw InputError(
            "model.permeability.file cannot be refined in space: it holds the values of one grid. "
            "Give a formula for model.permeability, or use --refine time");
    }
    if (refinement != Refinement::space && setup.time.tolerance > 0) {
        throw InputError(
            "adaptive steps cannot be refined in time: time.tolerance sets their size, not time.step. "
            "Take time.tolerance out of the case, or use --refine space");
    }
    if (refinement != Refinement::space && setup.time.step > setup.time.end) {
        throw InputError("a step longer than time.end cannot be refined in time: it is cut short. Lower time.step");
    }
}

struct FinalState {
    std::vector<double> phi, pressure;
};

FinalState run_to_end(const Case& setup, const Execution& execution) {
    Simulation simulation(setup, execution);
    while (!simulation.finished()) simulation.step();
    return {simulation.field(Field::phi), simulation.field(Field::pressure)};
}

/// `coarse` minus the mean of `fine` over each coarse cell.
std::vector<double> difference(const Grid& coarse_grid, std::vector<double> coarse, const Grid& fine_grid,
                               std::span<const double> fine) {
    const std::int64_t ratio = fine_grid.cells[0] / coarse_grid.cells[0];
    const double weight = std::pow(static_cast<double>(ratio), -dimensions(fine_grid));
    const std::int64_t width = fine_grid.cells[0], height = fine_grid.cells[1];
    for (std::int64_t row = 0; row < std::ssize(fine) / width; ++row) {
        const std::int64_t y = row % height / ratio, z = row / height / ratio;
        double* coarse_row = &coarse[(z * coarse_grid.cells[1] + y) * coarse_grid.cells[0]];
        for (std::int64_t x = 0; x < width; ++x) coarse_row[x / ratio] -= weight * fine[row * width + x];
    }
    return coarse;
}

std::string cells_of(const Case& setup) { return fmt::format("{}", fmt::join(setup.grid.cells, "x")); }

}  // namespace

std::vector<Case> refinements(const Case& setup, Refinement refinement, int levels) {
    if (levels < 2) throw InputError(fmt::format("--levels {}: a difference needs at least 2 levels", levels));
    require_refinable(setup, refinement);
    std::vector<Case> cases{setup};
    while (std::ssize(cases) < levels) {
        Case finer = cases.back();
        if (refinement != Refinement::space) finer.time.step /= 2;
        if (refinement != Refinement::time) {
            for (std::int64_t& cells : finer.grid.cells) cells *= 2;
        }
        try {
            validate(finer);
        } catch (const InputError& error) {
            throw InputError(fmt::format("level {} of {} is too fine: {}", cases.size() + 1, levels, error.what()));
        }
        cases.push_back(std::move(finer));
    }
    return cases;
}

std::array<double, 2> norms(const Grid& grid, std::span<const double> field) {
    const double cell_volume = box_volume(grid) / static_cast<double>(cell_count(grid));
    const double squares = std::inner_product(field.begin(), field.end(), field.begin(), 0.0);
    double gradient_squares = 0;
    std::int64_t stride = 1;
    for (int axis = 0; axis < dimensions(grid); stride *= grid.cells[axis++]) {
        const std::int64_t last = grid.cells[axis] - 1;
        for (std::int64_t cell = 0; cell < std::ssize(field); ++cell) {
            const bool at_edge = cell / stride % grid.cells[axis] == last;
            if (at_edge && grid.boundary[axis] == Boundary::wall) continue;
            const double slope =
                (field[at_edge ? cell - last * stride : cell + stride] - field[cell]) / spacing(grid, axis);
            gradient_squares += slope * slope;
        }
    }
    return {std::sqrt(cell_volume * squares), std::sqrt(cell_volume * (squares + gradient_squares))};
}

void compare_levels(const std::vector<Case>& levels, const Execution& execution,
                    const std::function<void(const CauchyRow&)>& on_row) {
    FinalState coarse = run_to_end(levels.front(), execution);
    std::array<double, 4> previous{};
    for (std::size_t level = 1; level < levels.size(); ++level) {
        CauchyRow row{levels[level - 1], levels[level]};
        FinalState fine = run_to_end(row.fine, execution);
        const Grid& grid = row.coarse.grid;
        const auto phi = norms(grid, difference(grid, std::move(coarse.phi), row.fine.grid, fine.phi));
        const auto pressure = norms(grid, difference(grid, std::move(coarse.pressure), row.fine.grid, fine.pressure));
        row.differences = {phi[0], phi[1], pressure[0], pressure[1]};
        for (std::size_t i = 0; i < previous.size(); ++i) {
            const bool defined = previous[i] > 0 && row.differences[i] > 0;
            row.rates[i] =
                defined ? std::log2(previous[i] / row.differences[i]) : std::numeric_limits<double>::quiet_NaN();
        }
        on_row(row);
        previous = row.differences;
        coarse = std::move(fine);
    }
}

std::string cauchy_head() {
    std::string line = fmt::format("{:<26}{:>11}", "cells", "fine dt");
    for (const char* name : {"phi L2", "phi H1", "p L2", "p H1"}) line += fmt::format("{:>12}{:>6}", name, "rate");
    return line;
}

std::string cauchy_line(const CauchyRow& row) {
    std::string line =
        fmt::format("{:<26}{:>11.5g}", cells_of(row.coarse) + " - " + cells_of(row.fine), row.fine.time.step);
    for (std::size_t i = 0; i < row.rates.size(); ++i) {
        line += fmt::format("{:>12.3e}{:>6}", row.differences[i],
                            std::isnan(row.rates[i]) ? "-" : fmt::format("{:.2f}", row.rates[i]));
    }
    return line;
}

std::string cauchy_csv(const std::vector<CauchyRow>& rows) {
    std::string text =
        "coarse_cells,fine_cells,coarse_dt,fine_dt,phi_l2,phi_l2_rate,phi_h1,phi_h1_rate,p_l2,p_l2_rate,p_h1,p_h1_"
        "rate\n";
    for (const CauchyRow& row : rows) {
        text += fmt::format("{},{},{},{}", cells_of(row.coarse), cells_of(row.fine), row.coarse.time.step,
                            row.fine.time.step);
        for (std::size_t i = 0; i < row.rates.size(); ++i)
            text += fmt::format(",{},{}", row.differences[i], row.rates[i]);
        text += '\n';
    }
    return text;
}

}  // namespace chhs
