// The kinds of warning that a step can cause. A run gives each kind once.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "chhs/simulation.hpp"

namespace chhs {

enum class WarningKind {
    drag,                 ///< the numerical dissipation changes how fast the run evolves
    oscillations,         ///< at the scale of the grid
    front_drag,           ///< first-order steps slow the waves on a driven front
    pressure_lag,         ///< a lagged pressure changes how fast the run evolves
    pressure_correction,  ///< a lagged pressure's correction is much of the velocity
    no_injection,
    energy_rise,
    overshoot,
    courant,
    unresolved_interface,
    unresolved_medium,
    multigrid_stall,
};

/// "HEADLINE at step 7 (t = 0.1): CAUSE DETAIL". The kind sets the headline and the cause, which most kinds lack.
std::string warning_text(WarningKind kind, const Diagnostics& step, std::string_view detail);

/// The kind of a text in run.json, from this release or an earlier one. Advice on the case has no kind.
std::optional<WarningKind> warning_kind(std::string_view text);

}  // namespace chhs
