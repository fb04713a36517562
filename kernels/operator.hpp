// An operator is one loop over the grid, written as the maths of one cell. The back ends supply the loops.
//
// Every operator has `on_cell`. One that needs neighbours also has `on_face`: the back end evaluates it on the open
// faces, tallying each once, and hands `on_cell` the results. kernels/face.hpp says what the two are given.
#pragma once

#include <variant>

#include "kernels/operators/conductance.hpp"
#include "kernels/operators/drive.hpp"
#include "kernels/operators/estimate.hpp"
#include "kernels/operators/fields.hpp"
#include "kernels/operators/flow.hpp"
#include "kernels/operators/phase.hpp"
#include "kernels/operators/pressure.hpp"

namespace chhs {

/// The operators of the multigrids come in both precisions.
template <template <class> class... InBoth>
using OperatorsWith =
    std::variant<ChemicalPotential, MeasureFlow, Divergence, CellVelocity, Combine, Measure, Estimate, MeasureSplitting,
                 MeasureGain, MeasureSources, MeasureWalls, InBoth<float>..., InBoth<double>...>;

using Operator = OperatorsWith<Assemble, CoarsenConductance, AddCorrection, AssemblePressure, UpdateDirection,
                               MultiplyDirection, UpdateSolution>;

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
