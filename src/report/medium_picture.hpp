// The part of a run's page that shows a permeability that varies.
#pragma once

#include <filesystem>

#include "report/page.hpp"

namespace chhs {

/// Also leaves the picture in the folder. It adds nothing for a uniform medium.
void add_medium(Page& page, const std::filesystem::path& folder, const Case& setup);

}  // namespace chhs
