// All the fields that a solver keeps for a case.
#pragma once

#include "model/model.hpp"
#include "solver/mesh/refined_domain.hpp"
#include "solver/scheme/stepper.hpp"

namespace chhs {

inline FieldStore declare_fields(const Case& setup) {
    FieldStore store;
    Medium::declare(store, setup);
    Stepper::declare(store, setup);
    if (is_refined(setup)) declare_regrid_field(store);
    return store;
}

}  // namespace chhs
