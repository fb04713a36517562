#include "solver/control/warning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>

namespace chhs {
namespace {

/// Scripts search for these words, and a resumed run finds its earlier warnings by them. So they never change.
struct Wording {
    WarningKind kind;
    std::string_view headline;
    std::string_view cause{};  ///< tells apart the kinds of one headline, of which the last may have none
};

constexpr auto wordings = std::to_array<Wording>({
    {WarningKind::oscillations, "the steps are too long", "short waves ring, "},
    {WarningKind::front_drag, "the steps are too long", "waves on the front grow "},
    {WarningKind::drag, "the steps are too long"},
    {WarningKind::pressure_correction, "the pressure lags", "its correction is "},
    {WarningKind::pressure_lag, "the pressure lags"},
    {WarningKind::no_injection, "nothing flows in"},
    {WarningKind::energy_rise, "the energy rose"},
    {WarningKind::overshoot, "|phi| is above 1.3"},
    {WarningKind::courant, "the flow crosses more than a cell in a step"},
    {WarningKind::unresolved_interface, "an interface is in wide cells"},
    {WarningKind::unresolved_medium, "the cells are too wide for the permeability or the sources"},
    {WarningKind::multigrid_stall, "the multigrid stalled"},
});

}  // namespace

std::string warning_text(WarningKind kind, const Diagnostics& step, std::string_view detail) {
    const auto wording = std::ranges::find(wordings, kind, &Wording::kind);
    if (wording == wordings.end()) throw std::logic_error("a kind of warning has no wording");
    return fmt::format("{} at step {} (t = {:.6g}): {}{}", wording->headline, step.step, step.time, wording->cause,
                       detail);
}

std::optional<WarningKind> warning_kind(std::string_view text) {
    for (const Wording& wording : wordings) {
        if (text.starts_with(wording.headline) && text.find(wording.cause) != std::string_view::npos)
            return wording.kind;
    }
    return std::nullopt;
}

}  // namespace chhs
