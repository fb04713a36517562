#include "solver/scheme/pressure_scheme.hpp"

#include "model/model.hpp"
#include "solver/scheme/flow_scheme.hpp"

namespace chhs {
namespace {

struct SchemeMaker {
    void (*declare)(FieldStore&, const Case&);
    std::unique_ptr<PressureScheme> (*make)(const PressureScheme::Parts&);
};

SchemeMaker scheme_of(const Case& setup) {
    if (!has_flow(setup)) return {declare_no_flow, make_no_flow};
    if (has_exact_pressure(setup)) return {declare_exact_pressure, make_exact_pressure};
    return {declare_lagged_pressure, make_lagged_pressure};
}

}  // namespace

void declare_pressure_fields(FieldStore& store, const Case& setup) { scheme_of(setup).declare(store, setup); }

std::unique_ptr<PressureScheme> make_pressure_scheme(const PressureScheme::Parts& parts) {
    return scheme_of(parts.medium.setup()).make(parts);
}

}  // namespace chhs
