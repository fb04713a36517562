// The direct solver of the pressure equation.
//
// Transforms within the layers leave one tridiagonal line per mode. Each rank solves its piece of a line as if the line
// were endless and had no sources elsewhere; outside the slab that solution decays as rho^distance. So the other slabs,
// the mirror images in the walls and the periodic images all add terms in rho^j, whose sizes follow from two numbers
// per slab. Walls, periodic lines and many ranks are then one method.
#pragma once

#include <memory>
#include <vector>

#include "solver/mesh/uniform_domain.hpp"

namespace chhs {

class Poisson {
public:
    explicit Poisson(const UniformDomain& domain);

    /// Where an operator must write the right-hand side f of a solve for `field`.
    [[nodiscard]] SourceField right_hand_side(double* field) const;

    /// Sets `field` to base + scale * q, ghosts included, where lap q = f - mean f and q has mean 0.
    void solve(double* field, const double* base, double scale);

    /// The modes of this rank's cells of `field`, in the back end's memory until the scratch is next used.
    const double* modes_of(const double* field, bool across_layers);

private:
    [[nodiscard]] std::byte* scratch() const { return domain_.scratch().take(lines_->scratch_bytes()); }
    void join_slabs();
    void sum_over_slabs(std::vector<double>& values, int direction) const;
    void solve_constant_mode();

    const UniformDomain& domain_;
    std::vector<double> rate_;  // for each mode, rho = exp(-rate)
    std::vector<ModeLine> mode_lines_;
    std::vector<std::array<double, 2>> to_ends_;  // the decay between this slab and the bottom, and the top
    std::unique_ptr<LineSolver> lines_;
    LineEnds ends_;
    std::vector<double> at_bottom_, at_top_, from_below_, from_above_, constant_mode_;
};

}  // namespace chhs
