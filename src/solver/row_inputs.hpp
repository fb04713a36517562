// What the columns of series.csv are computed from.
#pragma once

#include <cstdint>

#include "solver/control/step_limit.hpp"
#include "solver/mesh/domain.hpp"
#include "solver/scheme/energy_law.hpp"
#include "solver/scheme/mass_budget.hpp"

namespace chhs {

/// The last step that was kept, and the present state. Until a step is taken, only the measures of the state and of
/// the sources are set.
struct KeptStep {
    std::int64_t number = 0;
    double time = 0;  ///< at its end
    double dt = 0;
    StepLimit limit = StepLimit::given;
    int order = 0;
    int solves = 0, cycles = 0;   ///< over all its attempts
    double expected_decline = 0;  ///< the rate at which the surface energy should have fallen, by the energy law
    StepReport report{};
};

struct RowInputs {
    const Case& setup;
    const Domain& domain;
    const EnergyLaw& law;
    const MassBudget& budget;
    const KeptStep& step;

    [[nodiscard]] const StateMeasures& state() const { return step.report.state; }
    [[nodiscard]] const FlowMeasures& flow() const { return step.report.flow; }

    /// The integral over the box of one of an operator's sums, as in `integral<Measure>(Measure::phi_sum)`.
    template <class Tallying>
    [[nodiscard]] double integral(typename Tallying::Sum which) const {
        return domain.cell_volume() * step.report.tallies[Tallying::Totals::slot].sum[which];
    }
};

}  // namespace chhs
