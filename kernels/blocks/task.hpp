// All work on a refined grid is a task, written as what it does to one site. The back ends supply one loop each.
//
// A task's `Width` is the element type of its SIMD vectors on a CPU, or void for one block at a time. Its `reach` says
// which neighbours it reads. Its sums are weighted by the volume of each cell, in finest cells.
#pragma once

#include <stdexcept>
#include <variant>

#include "kernels/blocks/operators.hpp"
#include "kernels/blocks/passes.hpp"
#include "kernels/blocks/regrid.hpp"

namespace chhs {

template <class... Real>
using TasksIn =
    std::variant<OnBlocks<TagCells>, Transfer, Prolong<Real, 1>..., Prolong<Real, 2>..., CoarsenFaces<Real>...,
                 Relax<System::phase, Real, true>..., Relax<System::phase, Real, false>...,
                 Relax<System::pressure, Real, true>..., Relax<System::pressure, Real, false>...,
                 Restrict<System::phase, Real, true>..., Restrict<System::phase, Real, false>...,
                 Restrict<System::pressure, Real, true>..., Restrict<System::pressure, Real, false>...,
                 TallyPass<System::phase, Real>..., TallyPass<System::pressure, Real>...>;

using BlockTask = TasksIn<float, double>;

/// The cells that a task visits: one colour of a layout's finest cells, all cells, or the first child of each parent.
enum class Cells { red, black, all, families };

/// Calls `use(the task that runs an operator)`.
template <class Use>
void with_task_of(const Operator& op, const Use& use) {
    const auto visit = [&]<class S>(const S& which) {
        if constexpr (requires { S::needs_uniform_grid; }) {
            throw std::logic_error("this operator needs a uniform grid");
        } else {
            use(OnBlocks<S>{which});
        }
    };
    std::visit(visit, op);
}

}  // namespace chhs
