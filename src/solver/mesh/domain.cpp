#include "solver/mesh/domain.hpp"

#include <algorithm>

#include "kernels/cpu/cpu_backend.hpp"
#include "kernels/cuda/cuda_backend.hpp"
#include "solver/mesh/slabs.hpp"

namespace chhs {

BackendTraits traits_of(BackendKind backend, int dims) {
    return backend == BackendKind::cuda ? cuda::traits(dims) : cpu::traits;
}

Domain::Domain(const Grid& grid, const Execution& execution, Communicator& ranks, FieldStore fields)
    : execution_(execution),
      ranks_(ranks),
      slabs_(divide_layers(grid, ranks.size())),
      mesh_(field_mesh(grid, slabs_, ranks.rank())),
      traits_(traits_of(execution.backend, mesh_.dims)),
      backend_(execution.backend == BackendKind::cuda ? cuda::make_backend(execution.device)
                                                      : cpu::make_backend(execution.threads)),
      fields_(std::move(fields)),
      scratch_(*backend_) {}

void Domain::allocate_fields(Index cells) {
    for (FieldEntry* field : fields_.in_memory()) field->memory = backend_->allocate(cells * field->value_bytes());
}

void Domain::combine(double* result, std::initializer_list<Combine::Term> terms, double constant) const {
    Combine op{.result = result, .terms = {}, .constant = constant};
    op.terms.fill({0, terms.begin()->field});  // an unused term reads nothing that is not read anyway
    std::ranges::copy(terms, op.terms.begin());
    apply_with_ghosts(op);
}

Tallies Domain::tallies() const {
    if (ranks_.size() == 1) return backend_->tallies();
    Tallies total;
    for (const Tallies& part : ranks_.collect(backend_->tallies())) {
        for (std::size_t slot = 0; slot < total.slots.size(); ++slot) total.slots[slot].add(part.slots[slot]);
    }
    return total;
}

void Domain::for_each_batch(const LayerSource& source,
                            const std::function<void(int, std::span<const double>)>& visit) const {
    constexpr Index cells_at_a_time = 1 << 18;
    const Index batch = std::max<Index>(cells_at_a_time / mesh_.layer_cells(), 1);
    std::vector<double> values;
    for (Index first = mesh_.owned.first; first < mesh_.owned.end; first += batch) {
        const Layers layers = layers_from(first, std::min(batch, mesh_.owned.end - first));
        values.resize(layers.count() * mesh_.layer_cells());
        source(layers, values);
        visit(static_cast<int>(first), values);
    }
}

void Domain::exchange_ghosts(double* field) const {
    exchange_ghosts(reinterpret_cast<std::byte*>(field), mesh_.layer_cells() * sizeof(double), mesh_, slabs_);
}

void Domain::exchange_ghosts(std::byte* array, std::size_t layer_bytes, const Mesh& mesh,
                             const std::vector<Layers>& slabs) const {
    if (slabs.size() == 1) return;
    const auto layers = [&](int first, int count) {
        return std::span(array + (first - mesh.stored().first) * layer_bytes, count * layer_bytes);
    };
    const int me = ranks_.rank(), size = ranks_.size();
    const Layers mine = slabs[me];

    if (mesh.ghosts == 0) {
        std::vector<std::size_t> sizes(size);
        std::ranges::transform(slabs, sizes.begin(), [&](Layers slab) { return slab.count() * layer_bytes; });
        backend_->on_host(layers(mine.first, mine.count()), layers(0, mesh.owned.count()), [&](auto sent, auto all) {
            std::byte* place = all.data() + mine.first * layer_bytes;
            if (place != sent.data()) std::ranges::copy(sent, place);
            ranks_.all_gather(all, sizes);
        });
        return;
    }

    // The ranks form a ring, walls or not. Ghosts deeper than the thinnest slab are passed on in several hops.
    const int up = (me + 1) % size, down = (me + size - 1) % size;
    const int hop = std::ranges::min(slabs, {}, &Layers::count).count();
    for (int done = 0; done < mesh.ghosts; done += hop) {
        const int count = std::min(hop, mesh.ghosts - done);
        backend_->on_host(layers(mine.end - done - count, count), layers(mine.first - done - count, count),
                          [&](auto sent, auto received) { ranks_.exchange(up, sent, down, received); });
        backend_->on_host(layers(mine.first + done, count), layers(mine.end + done, count),
                          [&](auto sent, auto received) { ranks_.exchange(down, sent, up, received); });
    }
}

}  // namespace chhs
