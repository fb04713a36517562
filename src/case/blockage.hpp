// Finds where a driven flow is forced through solids. The sources set the volumes and not the pressure, so what is
// blocked flows all the same, at whatever pressure that takes.
#pragma once

#include <string>
#include <vector>

#include "chhs/case.hpp"

namespace chhs {

/// Warnings about an inlet, a well or a drain that lies in nearly impermeable cells, or that they cut off. It reads
/// the whole permeability, and throws as cell_sources() does.
std::vector<std::string> blockage_advice(const Case& setup);

}  // namespace chhs
