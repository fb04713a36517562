#include "solver/multigrid/multigrid.hpp"

#include <algorithm>

#include "solver/multigrid/refined_multigrid.hpp"

namespace chhs {

template <class Real>
std::unique_ptr<Multigrid<Real>> Multigrid<Real>::make(System system, const Domain& domain, double epsilon) {
    if (const auto* refined = dynamic_cast<const RefinedDomain*>(&domain))
        return std::make_unique<RefinedMultigrid<Real>>(system, *refined, epsilon);
    return std::make_unique<Multigrid>(system, domain, epsilon);
}

template <class Real>
Multigrid<Real>::Multigrid(System system, const Domain& domain, double epsilon, int block_levels)
    : hierarchy_(system, domain.mesh(), epsilon, domain.slabs(), domain.ranks().rank(), domain.traits(), block_levels),
      domain_(domain),
      block_levels_(block_levels) {
    domain.scratch().reserve(hierarchy_.bytes() + spare_bytes());
}

template <class Real>
std::size_t Multigrid<Real>::spare_bytes() const {
    return finest().system == System::pressure ? domain_.stored_cells() * sizeof(Real) : 0;
}

// A smoother holds the addresses of its levels, so it is made again if the scratch has moved.
template <class Real>
std::byte* Multigrid<Real>::place(std::size_t more_bytes) {
    std::byte* memory = domain_.scratch().take(hierarchy_.bytes() + more_bytes + spare_bytes());
    spare_field_ = reinterpret_cast<Real*>(memory + hierarchy_.bytes() + more_bytes);
    if (memory != placed_at_) {
        hierarchy_.place(memory);
        const std::vector<Level<Real>>& levels = hierarchy_.levels();
        smoother_ = domain_.backend().make_smoother(std::vector(levels.begin() + block_levels_, levels.end()));
        placed_at_ = memory;
    }
    return memory + hierarchy_.bytes();
}

template <class Real>
void Multigrid<Real>::coarsen_conductance(int depth) const {
    for (int index = 1; index < depth; ++index) coarsen_level(index);
}

template <class Real>
void Multigrid<Real>::coarsen_level(int index) const {
    const std::vector<Layers>& slabs = hierarchy_.slabs(index);
    domain_.backend().apply(CoarsenConductance<Real>{.fine = level(index - 1), .level = level(index)},
                            level(index).mesh, slabs[slabs.size() > 1 ? domain_.ranks().rank() : 0]);
    exchange_ghosts(index, level(index).conductance);
}

// The back end gets the passes in the longest runs that need no message.
template <class Real>
void Multigrid<Real>::run(std::span<const Pass> passes) {
    std::size_t first = 0;
    for (std::size_t i = 0; i < passes.size(); ++i) {
        const Pass& pass = passes[i];
        const bool divided = level(pass.level).mesh.ghosts > 0;
        if (!divided && i + 1 < passes.size() && level(passes[i + 1].level).mesh.ghosts == 0) continue;
        smoother_->run(passes.subspan(first, i + 1 - first));
        first = i + 1;
        if (!divided) continue;
        exchange_ghosts(pass.level, level(pass.level).corrections[pass.target]);
        if (pass.restricts) exchange_ghosts(pass.level + 1, level(pass.level + 1).terms);
    }
}

template <class Real>
void Multigrid<Real>::run_until_verdict(Cycle& cycle, StoppingRule& rule, int expected) {
    for (rule.start(); rule.verdict() == Verdict::go_on;) {
        const int before = rule.cycles(), left = std::max(expected - before, 1);
        if (domain_.runs_whole_solves()) {
            smoother_->run_judged(Cycle(cycle).next(left, before < expected), rule);
            cycle.next(rule.cycles() - before, before < expected);
        } else {
            run(cycle.next(1, before + 1 == expected));
            rule.judge(domain_.tallies());
        }
    }
}

template <class Real>
void Multigrid<Real>::exchange_ghosts(int index, const SplitArray<Real>& array) const {
    const Mesh& mesh = level(index).mesh;
    domain_.exchange_ghosts(reinterpret_cast<std::byte*>(array.data), array.layer_size * sizeof(Real), mesh,
                            hierarchy_.slabs(index));
}

template class Multigrid<float>;
template class Multigrid<double>;

}  // namespace chhs
