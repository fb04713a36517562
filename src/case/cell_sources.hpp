// What a case gives cell by cell, beside its start: the permeability, and the formulas of [flow] and [amr].
#pragma once

#include <filesystem>
#include <vector>

#include "fields/fitted_field.hpp"

namespace chhs {

/// Throws InputError for a file that cannot be used. Each source throws it for a value that breaks its key's rule,
/// naming the cell.
CellSources cell_sources(const Case& setup);

/// Goes through all of them, and throws what they would, or if the drain is 0 everywhere.
void check_cell_sources(const Case& setup);

/// Goes through the permeability's file, and throws what its source would. Without a file the survey is empty.
FieldSurvey survey_permeability(const Case& setup);

/// The files that a case reads, beside its own.
std::vector<std::filesystem::path> files_of(const Case& setup);

}  // namespace chhs
