// Turns the system and the dimensions of a level, which are values, into the type of its equations.
#pragma once

#include <type_traits>

#include "kernels/equations/phase.hpp"
#include "kernels/equations/pressure.hpp"

namespace chhs {

template <System Which, class Real, int Dims>
using EquationsOf =
    std::conditional_t<Which == System::phase, PhaseEquations<Real, Dims>, PressureEquations<Real, Dims>>;

/// Returns `use(std::type_identity<Equations>{})`.
template <class Real, class Use>
auto with_equations_of(const Level<Real>& level, const Use& use) {
    const bool flat = level.mesh.dims == 2;
    if (level.system == System::phase) {
        return flat ? use(std::type_identity<PhaseEquations<Real, 2>>{})
                    : use(std::type_identity<PhaseEquations<Real, 3>>{});
    }
    return flat ? use(std::type_identity<PressureEquations<Real, 2>>{})
                : use(std::type_identity<PressureEquations<Real, 3>>{});
}

}  // namespace chhs
