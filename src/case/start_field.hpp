// The initial phi of a case: a formula or a file, plus seeded noise.
#pragma once

#include "chhs/case.hpp"
#include "solver/geometry.hpp"

namespace chhs {

/// The values do not depend on how the layers are asked for, and the whole field is never held. Throws InputError
/// for a file that cannot be used; the source throws it for a value that is not finite, naming the cell.
LayerSource start_field(const Case& setup);

/// Goes through the whole start field, for the errors that it would throw.
void check_start_field(const Case& setup);

}  // namespace chhs
