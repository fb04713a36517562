#include "solver/multigrid/refined_multigrid.hpp"

namespace chhs {
namespace {

template <System Which, bool Finest, class Real>
void run_pass(const RefinedDomain& domain, const Level<Real>& level, const Level<Real>& coarse, const Pass& pass) {
    Backend& backend = domain.backend();
    const BlockLayout here = domain.layout(pass.level), next = domain.layout(pass.level + 1);
    const auto buffer = [](const Level<Real>& of, int index) {
        return index == Pass::zero ? SplitArray<Real>{} : of.corrections[index];
    };
    const SplitArray<Real> target = buffer(level, pass.target);

    if (pass.source != pass.target || pass.coarse != Pass::zero) {
        backend.apply(Prolong<Real, EquationsOf<Which, Real, 2>::parts>{.source = buffer(level, pass.source).data,
                                                                        .parents = buffer(coarse, pass.coarse),
                                                                        .target = target.data,
                                                                        .weight = Real(pass.weight),
                                                                        .coarse = next},
                      here, Cells::families);
    }
    for (int half_sweep = 1; half_sweep <= 2 * pass.sweeps; ++half_sweep) {
        backend.apply(Relax<Which, Real, Finest>{level, target}, here, static_cast<Cells>(pass.half(half_sweep, 0, 0)));
    }
    if (pass.restricts) {
        backend.apply(
            Restrict<Which, Real, Finest>{.level = level,
                                          .corrections = target,
                                          .coarse_terms = coarse.terms,
                                          .coarse = next,
                                          .from_zero = pass.source == Pass::zero && pass.coarse == Pass::zero},
            here, Cells::families);
    }
    if (pass.tallies) backend.apply(TallyPass<Which, Real>{target, buffer(level, pass.baseline)}, here, Cells::all);
}

template <class Real>
void run_on_blocks(const RefinedDomain& domain, const Level<Real>& level, const Level<Real>& coarse, const Pass& pass) {
    const auto run =
        level.system == System::phase
            ? (level.finest ? run_pass<System::phase, true, Real> : run_pass<System::phase, false, Real>)
            : (level.finest ? run_pass<System::pressure, true, Real> : run_pass<System::pressure, false, Real>);
    run(domain, level, coarse, pass);
}

}  // namespace

template <class Real>
void RefinedMultigrid<Real>::prepare() {
    this->hierarchy_.place_on(refined_.map(), this->place(this->hierarchy_.bytes_on(refined_.map())));
}

template <class Real>
void RefinedMultigrid<Real>::run(std::span<const Pass> passes) {
    std::vector<Pass> uniform;  // a cycle ends on the finest level, so none is left over
    for (Pass pass : passes) {
        if (pass.level >= this->block_levels()) {
            pass.level = static_cast<std::int8_t>(pass.level - this->block_levels());
            uniform.push_back(pass);
            continue;
        }
        if (!uniform.empty()) this->smoother_->run(uniform);
        uniform.clear();
        run_on_blocks(refined_, this->level(pass.level), this->level(pass.level + 1), pass);
    }
}

template <class Real>
void RefinedMultigrid<Real>::coarsen_level(int index) const {
    if (index > this->block_levels()) return Multigrid<Real>::coarsen_level(index);
    const Level<Real>& coarse = this->level(index);
    const PerAxis<int>& cells = coarse.mesh.cells;
    refined_.backend().apply(CoarsenFaces<Real>{.conductance = this->level(index - 1).conductance,
                                                .coarse_conductance = coarse.conductance,
                                                .coarse = refined_.layout(index),
                                                .lone = {cells[0] == 1, cells[1] == 1, cells[2] == 1}},
                             refined_.layout(index - 1), Cells::families);
}

template class RefinedMultigrid<float>;
template class RefinedMultigrid<double>;

}  // namespace chhs
