#include "solver/multigrid/multigrid.hpp"

#include <algorithm>

#include "solver/multigrid/block_passes.hpp"

namespace chhs {

template <class Real>
Multigrid<Real>::Multigrid(System system, const Domain& domain, double epsilon)
    : domain_(domain),
      hierarchy_(system, domain.mesh(), epsilon, domain.slabs(), domain.ranks().rank(), domain.traits(),
                 domain.block_levels()) {}

template <class Real>
std::size_t Multigrid<Real>::spare_bytes() const {
    return finest().system == System::pressure ? domain_.stored_cells() * sizeof(Real) : 0;
}

template <class Real>
std::size_t Multigrid<Real>::scratch_bytes() const {
    return hierarchy_.bytes() + (domain_.refined() ? 0 : spare_bytes());
}

template <class Real>
void Multigrid<Real>::use_scratch(std::byte* scratch) {
    hierarchy_.place(scratch);
    spare_field_ = reinterpret_cast<Real*>(scratch + hierarchy_.bytes());
    const std::vector<Level<Real>>& levels = hierarchy_.levels();
    smoother_ = domain_.backend().make_smoother(std::vector(levels.begin() + domain_.block_levels(), levels.end()));
}

template <class Real>
void Multigrid<Real>::prepare() {
    RefinedMesh* mesh = domain_.refined();
    if (mesh == nullptr) return;
    const std::size_t bytes = hierarchy_.bytes_on(mesh->map());
    std::byte* memory = mesh->scratch(bytes + spare_bytes());
    hierarchy_.place_on(mesh->map(), memory);
    spare_field_ = reinterpret_cast<Real*>(memory + bytes);
}

template <class Real>
int Multigrid<Real>::depth_from(int least) const {
    return domain_.refined() ? std::max(least, domain_.refined()->map().widest_level() + 1) : least;
}

template <class Real>
void Multigrid<Real>::coarsen_conductance(int depth) const {
    for (int index = 1; index < depth; ++index) {
        if (index <= domain_.block_levels()) {
            coarsen_on_blocks(domain_, level(index - 1), level(index), index - 1);
            continue;
        }
        const std::vector<Layers>& slabs = hierarchy_.slabs(index);
        domain_.backend().apply(CoarsenConductance<Real>{.fine = level(index - 1), .level = level(index)},
                                level(index).mesh, slabs[slabs.size() > 1 ? domain_.ranks().rank() : 0]);
        exchange_ghosts(index, level(index).conductance);
    }
}

template <class Real>
void Multigrid<Real>::run(std::span<const Pass> passes) {
    const int block_levels = domain_.block_levels();
    if (block_levels == 0) return run_uniform(passes);
    std::vector<Pass> uniform;  // a cycle ends on the finest level, so none is left over
    for (Pass pass : passes) {
        if (pass.level >= block_levels) {
            pass.level = static_cast<std::int8_t>(pass.level - block_levels);
            uniform.push_back(pass);
            continue;
        }
        if (!uniform.empty()) smoother_->run(uniform);
        uniform.clear();
        run_on_blocks(domain_, level(pass.level), level(pass.level + 1), pass);
    }
}

// The back end gets the passes in the longest runs that need no message.
template <class Real>
void Multigrid<Real>::run_uniform(std::span<const Pass> passes) {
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
