#include "solver/multigrid/block_passes.hpp"

namespace chhs {
namespace {

template <System Which, bool Finest, class Real>
void run_pass(const Domain& domain, const Level<Real>& level, const Level<Real>& coarse, const Pass& pass) {
    Backend& backend = domain.backend();
    const BlockLayout here = domain.refined()->layout(pass.level), next = domain.refined()->layout(pass.level + 1);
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

}  // namespace

template <class Real>
void run_on_blocks(const Domain& domain, const Level<Real>& level, const Level<Real>& coarse, const Pass& pass) {
    const auto run =
        level.system == System::phase
            ? (level.finest ? run_pass<System::phase, true, Real> : run_pass<System::phase, false, Real>)
            : (level.finest ? run_pass<System::pressure, true, Real> : run_pass<System::pressure, false, Real>);
    run(domain, level, coarse, pass);
}

template <class Real>
void coarsen_on_blocks(const Domain& domain, const Level<Real>& level, const Level<Real>& coarse, int index) {
    const PerAxis<int>& cells = coarse.mesh.cells;
    domain.backend().apply(CoarsenFaces<Real>{.conductance = level.conductance,
                                              .coarse_conductance = coarse.conductance,
                                              .coarse = domain.refined()->layout(index + 1),
                                              .lone = {cells[0] == 1, cells[1] == 1, cells[2] == 1}},
                           domain.refined()->layout(index), Cells::families);
}

template void run_on_blocks(const Domain&, const Level<float>&, const Level<float>&, const Pass&);
template void run_on_blocks(const Domain&, const Level<double>&, const Level<double>&, const Pass&);
template void coarsen_on_blocks(const Domain&, const Level<float>&, const Level<float>&, int);
template void coarsen_on_blocks(const Domain&, const Level<double>&, const Level<double>&, int);

}  // namespace chhs
