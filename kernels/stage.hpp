// A stage is one sweep over the grid, written as the maths of one cell. The back ends supply the loops.
//
// Every stage has `on_cell`. One that needs neighbours also has `on_face`: the back end evaluates it on the open
// faces, tallying each once, and hands `on_cell` the results. kernels/face.hpp says what the two are given.
#pragma once

#include <variant>

#include "kernels/stages/conductance.hpp"
#include "kernels/stages/drive.hpp"
#include "kernels/stages/estimate.hpp"
#include "kernels/stages/fields.hpp"
#include "kernels/stages/flow.hpp"
#include "kernels/stages/phase.hpp"
#include "kernels/stages/pressure.hpp"

namespace chhs {

/// The stages of the multigrids come in both precisions.
template <template <class> class... InBoth>
using StagesWith =
    std::variant<ChemicalPotential, MeasureFlow, Divergence, CellVelocity, Combine, Measure, Estimate, MeasureSplitting,
                 MeasureGain, MeasureSources, MeasureWalls, InBoth<float>..., InBoth<double>...>;

using Stage = StagesWith<Assemble, CoarsenConductance, Fold, AssemblePressure, TurnDirection, MapDirection, Descend>;

template <class S>
concept UsesFaces = requires {
    S::face_values;
};

template <class S>
constexpr int face_values_of() {
    if constexpr (UsesFaces<S>) {
        return S::face_values;
    } else {
        return 0;
    }
}

}  // namespace chhs
