// The Cauchy table of a case: how much its final state changes from each refinement to the next.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "chhs/simulation.hpp"

namespace chhs {

/// What is halved from one level to the next: the cells and the step, or one of them.
enum class Refinement { both, space, time };

/// The difference between the final states of two neighbouring levels.
struct CauchyRow {
    Case coarse, fine;
    std::array<double, 4> differences{};  ///< phi in L2, phi in H1, p in L2, p in H1
    std::array<double, 4> rates{};        ///< log2 of the previous row's difference over this one's, or NaN
};

/// The cases of `levels` runs, of which the first is `setup`. Throws InputError if it cannot be refined in this way.
std::vector<Case> refinements(const Case& setup, Refinement refinement, int levels);

/// Runs the levels in turn, and calls `on_row` after each but the first.
void compare_levels(const std::vector<Case>& levels, const Execution& execution,
                    const std::function<void(const CauchyRow&)>& on_row);

/// The L2 and H1 norms of a field of cell values. H1 includes the L2 part.
std::array<double, 2> norms(const Grid& grid, std::span<const double> field);

/// Lines of the table, for a terminal and as CSV.
std::string cauchy_head();
std::string cauchy_line(const CauchyRow& row);
std::string cauchy_csv(const std::vector<CauchyRow>& rows);

}  // namespace chhs
