#include "solver/mesh/uniform_domain.hpp"

#include <algorithm>

namespace chhs {

UniformDomain::UniformDomain(const Grid& grid, const Execution& execution, Communicator& ranks, FieldStore declared)
    : Domain(grid, execution, ranks, std::move(declared)) {
    allocate_fields(stored_cells());
}

Layers UniformDomain::apply_to(const Operator& op, Layers layers) const {
    backend().apply(op, mesh(), layers);
    return layers;
}

void UniformDomain::define(CellField<double> field, FieldDefinition definition) const {
    load(field.data(), [&](Layers layers, std::span<double> values) {
        definition.layers(layers, values);
        for (double& value : values) value = definition.transform(value);
    });
}

void UniformDomain::download(const double* field, int first_layer, std::span<double> values) const {
    backend().download(field + mesh().offset(first_layer, 0), std::ssize(values), 1, std::ssize(values), values.data());
}

void UniformDomain::load(double* field, const LayerSource& saved) const {
    for_each_batch(saved, [&](int first_layer, std::span<const double> values) { upload(values, field, first_layer); });
    exchange_ghosts(field);
}

void UniformDomain::upload(std::span<const double> values, double* field, int first_layer) const {
    const std::span target(field + mesh().offset(first_layer, 0), values.size());
    backend().on_host({}, std::as_writable_bytes(target), [&](auto /*sent*/, std::span<std::byte> received) {
        std::ranges::copy(std::as_bytes(values), received.begin());
    });
}

double* UniformDomain::new_field() const {
    return reinterpret_cast<double*>(backend().allocate(stored_cells() * sizeof(double)));
}

}  // namespace chhs
