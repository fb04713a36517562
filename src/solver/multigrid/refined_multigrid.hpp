// The multigrid of a refined grid. Its first levels are refined grids too. Once each block has been coarsened to a
// single cell, the uniform multigrid continues.
#pragma once

#include "solver/mesh/refined_domain.hpp"
#include "solver/multigrid/multigrid.hpp"

namespace chhs {

template <class Real>
class RefinedMultigrid final : public Multigrid<Real> {
public:
    RefinedMultigrid(System system, const RefinedDomain& domain, double epsilon)
        : Multigrid<Real>(system, domain, epsilon, domain.blocks().side_bits()), refined_(domain) {}

    void prepare() override;
    [[nodiscard]] int depth_from(int least) const override {
        return std::max(least, refined_.map().widest_level() + 1);
    }
    void run(std::span<const Pass> passes) override;

private:
    void coarsen_level(int index) const override;

    const RefinedDomain& refined_;
};

}  // namespace chhs
