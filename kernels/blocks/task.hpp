// All work on a refined grid is a task, written as what it does to one site. The back ends supply one loop each.
//
// A task's `Width` is the type that a CPU should fill its vectors with, or void for one block at a time. `has_stencil`
// tells whether it asks what is beside its site. The sums that it tallies are weighted by the volume of each cell, in finest cells.
#pragma once

#include <stdexcept>
#include <variant>

#include "kernels/blocks/multigrid.hpp"
#include "kernels/blocks/regrid.hpp"
#include "kernels/blocks/stages.hpp"

namespace chhs {

template <template <System, class> class... ForEachSystem>
using TasksWith =
    std::variant<OnBlocks<MarkLively>, Transfer, Prolong<float>, Prolong<double>, CoarsenFaces<float>,
                 CoarsenFaces<double>, ForEachSystem<System::phase, float>..., ForEachSystem<System::phase, double>...,
                 ForEachSystem<System::pressure, float>..., ForEachSystem<System::pressure, double>...>;

using BlockTask = TasksWith<Relax, Restrict, TallyPass>;

/// The cells that a task is for: one colour of a layout's finest, all, or the first of each family that has one parent.
enum class Cells { red, black, all, families };

/// Calls `use(the task that runs a stage)`.
template <class Use>
void with_task_of(const Stage& stage, const Use& use) {
    const auto visit = [&]<class S>(const S& which) {
        if constexpr (requires { S::needs_uniform_grid; }) {
            throw std::logic_error("this stage needs a uniform grid");
        } else {
            use(OnBlocks<S>{which});
        }
    };
    std::visit(visit, stage);
}

}  // namespace chhs
