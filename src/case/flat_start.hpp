// Finds a start that is unstable to buoyancy, but that nothing in the case disturbs.
#pragma once

#include <optional>
#include <string>

#include "grid/geometry.hpp"

namespace chhs {

/// A warning if `start` has the heavy fluid over the light one in exactly flat layers. It does not look at
/// `initial.noise`. It may read the start and the permeability, and throws as their sources do.
std::optional<std::string> flat_start_advice(const Case& setup, const LayerSource& start);

}  // namespace chhs
