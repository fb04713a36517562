#include "solver/columns.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "model/model.hpp"
#include "solver/row_inputs.hpp"

namespace chhs {
namespace {
namespace series_table {

using In = const RowInputs&;

/// The first state has had no step, and takes time.step.
double modified_energy(In in) {
    return in.law.modified_energy(in.state(), in.step.number == 0 ? in.setup.time.step : in.step.dt);
}

double rms_velocity(In in) {
    const double corrected = in.flow().speed_squared - in.flow().correction_squared;
    return std::sqrt(std::max(corrected, 0.0) / box_volume(in.setup.grid));
}

// New columns go last, so that a run of an earlier release can be resumed.
// clang-format off
constexpr auto rows = std::to_array<Column>({
    {"step", &Diagnostics::step, Describes::state,
     [](In in) -> double { return in.step.number; }},
    {"time", &Diagnostics::time, Describes::state,
     [](In in) { return in.step.time; }},
    {"dt", &Diagnostics::dt, Describes::step,
     [](In in) { return in.step.dt; },
     {.section = Section::numerics, .rank = 3, .title = "Time step", .axis = "dt"}},
    {"mass", &Diagnostics::mass, Describes::state,
     [](In in) { return in.integral<Measure>(Measure::phi_sum); },
     {.section = Section::numerics, .rank = 1, .title = "Mass drift", .axis = "mass less the first",
      .minus_first = true}},
    {"energy", &Diagnostics::energy, Describes::state,
     [](In in) { return capillarity(in.setup.model) * in.state().surface_energy; },
     {.section = Section::coarsening, .title = "Energy", .axis = "energy", .legend = "E", .omitted_if_zero = true}},
    {"modified_energy", &Diagnostics::modified_energy, Describes::state,
     modified_energy,
     {.section = Section::coarsening, .title = "Energy", .legend = "modified", .omitted_if_zero = true}},
    {"surface_energy", &Diagnostics::surface_energy, Describes::state,
     [](In in) { return in.state().surface_energy; },
     {.section = Section::evolution, .title = "Surface energy", .axis = "surface energy F"}},
    {"phi_min", &Diagnostics::phi_min, Describes::state,
     [](In in) { return in.state().phi_min; },
     {.section = Section::numerics, .rank = 5, .title = "Range of φ", .legend = "lowest"}},
    {"phi_max", &Diagnostics::phi_max, Describes::state,
     [](In in) { return in.state().phi_max; },
     {.section = Section::numerics, .rank = 4, .title = "Range of φ", .axis = "φ", .legend = "highest"}},
    {"cycles", &Diagnostics::cycles, Describes::step,
     [](In in) -> double { return in.step.cycles; },
     {.section = Section::numerics, .rank = 2, .title = "Multigrid cycles per step", .axis = "cycles"}},
    {"rms_velocity", &Diagnostics::rms_velocity, Describes::step,
     rms_velocity,
     {.section = Section::coarsening, .title = "RMS velocity", .axis = "RMS velocity", .omitted_if_zero = true}},
    {"viscous_dissipation", &Diagnostics::viscous_dissipation, Describes::step,
     [](In in) { return in.flow().viscous_dissipation; },
     {.section = Section::coarsening, .title = "Viscous dissipation", .axis = "rate of loss of E",
      .logarithmic = true, .omitted_if_zero = true}},
    {"diffusive_dissipation", &Diagnostics::diffusive_dissipation, Describes::step,
     [](In in) { return in.flow().diffusive_dissipation; },
     {.section = Section::coarsening, .title = "Diffusive dissipation", .axis = "rate of loss of F",
      .logarithmic = true}},
    {"order", &Diagnostics::order, Describes::step,
     [](In in) -> double { return in.step.order; }},
    {"solves", &Diagnostics::solves, Describes::step,
     [](In in) -> double { return in.step.solves; }},
    {"numerical_dissipation", &Diagnostics::numerical_dissipation, Describes::step,
     [](In in) { return -in.step.report.surface_change / in.step.dt - in.step.expected_decline; }},
    {"pressure_drop", &Diagnostics::pressure_drop, Describes::state,
     [](In in) { return in.flow().pressure_drop; },
     {.section = Section::drive, .title = "Pressure drop", .axis = "pressure drop"}},
    {"outlet_phi", &Diagnostics::outlet_phi, Describes::state,
     [](In in) { return in.flow().outlet_phi; },
     {.section = Section::drive, .title = "Mean φ that leaves", .axis = "φ at the outlet"}},
    {"gained_volume", &Diagnostics::gained_volume, Describes::state,
     [](In in) { return in.budget.gained_volume.value; },
     {.section = Section::drive, .title = "Volume gained", .axis = "volume"}},
    {"wall_energy", &Diagnostics::wall_energy, Describes::state,
     [](In in) { return in.state().wall_energy; }},
    {"cells", &Diagnostics::cells, Describes::state,
     [](In in) -> double { return in.domain.existing_cells(); },
     {.section = Section::mesh, .title = "Number of cells", .axis = "cells"}},
    {"step_limit", &Diagnostics::step_limit, Describes::step,
     [](In in) -> double { return static_cast<int>(in.step.limit); }},
});
// clang-format on

}  // namespace series_table
}  // namespace

std::span<const Column> column_table() { return series_table::rows; }

void fill_columns(Describes which, const RowInputs& inputs, Diagnostics& row) {
    for (const Column& column : column_table()) {
        if (column.describes != which) continue;
        const double value = column.value(inputs);
        std::visit([&]<class Number>(Number Diagnostics::*member) { row.*member = static_cast<Number>(value); },
                   column.member);
    }
}

}  // namespace chhs
