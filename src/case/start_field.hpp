// The initial phi of a case: a formula or a file, plus seeded noise.
#pragma once

#include <string>
#include <vector>

#include "chhs/case.hpp"
#include "fields/fitted_field.hpp"

namespace chhs {

/// The values do not depend on how the layers are asked for. Throws InputError for a file that cannot be used; the
/// source throws it for a value that is not finite, naming the cell, and for a file whose values cannot be phi.
LayerSource start_field(const Case& setup);

/// Goes through the whole start field, and throws what its source would. The survey of a formula is empty.
FieldSurvey check_start_field(const Case& setup);

/// The warnings about a start that a program gives cell by cell. Throws InputError if it cannot be phi on this grid.
std::vector<std::string> check_given_field(std::span<const double> phi, const Case& setup);

}  // namespace chhs
