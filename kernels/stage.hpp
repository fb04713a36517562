// A stage is one sweep over the grid, written as the maths of one cell. The back ends supply the loops.
//
// Every stage has `on_cell`. One that needs neighbours also has `on_face`: the back end evaluates it on the open
// faces, once each where it can, and hands `on_cell` the results. `after_row`, if present, follows a row's first cell.
#pragma once

#include <variant>

#include "kernels/stages/fields.hpp"
#include "kernels/stages/flow.hpp"
#include "kernels/stages/phase.hpp"

namespace chhs {

using Stage =
    std::variant<Assemble<float>, Assemble<double>, CoarsenConductance<float>, CoarsenConductance<double>, Fold<float>,
                 Fold<double>, ChemicalPotential, Divergence, CellVelocity, Combine, Compare, Measure>;

template <class S>
concept UsesFaces = requires {
    S::face_values;
};

template <class S>
concept UsesSplitArrays = requires {
    S::level;
};

template <class S>
concept ClosesRows = requires(const S& stage) {
    stage.after_row(0, 0);
};

}  // namespace chhs
