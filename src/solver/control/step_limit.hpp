// What set the length of a step.
#pragma once

#include <fmt/format.h>

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace chhs {

/// The numbers are those of the column step_limit of series.csv, so they never change. New ones go last.
enum class StepLimit {
    given = 0,
    output_time = 1,
    growth = 2,
    predictor = 3,
    courant = 4,
    drag = 5,
    splitting = 6,
    spinodal_growth = 7,
    spinodal_stability = 8,
    rayleigh_taylor = 9,
    front = 10,
    steady = 11,
    guard = 12,
    failed_solve = 13,
};

/// In the same order.
inline constexpr auto step_limit_names = std::to_array<std::string_view>({
    "time.step",
    "output time",
    "step doubling",
    "predictor error",
    "Courant number",
    "drag",
    "splitting error",
    "spinodal growth",
    "spinodal stability",
    "Rayleigh-Taylor growth",
    "waves on a front",
    "steady state",
    "energy guard",
    "failed solve",
});

inline std::string_view name_of(StepLimit limit) { return step_limit_names.at(static_cast<std::size_t>(limit)); }

/// For a message.
inline std::string describe(StepLimit limit) {
    return fmt::format("step_limit {} ({})", static_cast<int>(limit), name_of(limit));
}

/// Of a number that was read from a file. It may be NaN, or come from a later release.
inline std::optional<StepLimit> step_limit_of(double number) {
    if (!(number >= 0 && number < step_limit_names.size())) return std::nullopt;
    return static_cast<StepLimit>(number);
}

}  // namespace chhs
