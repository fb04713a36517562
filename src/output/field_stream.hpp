// Carries fields from the slabs of all ranks to the writing thread of rank 0, a few layers at a time.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "grid/geometry.hpp"
#include "output/write_queue.hpp"
#include "parallel/communicator.hpp"

namespace chhs {

/// Takes some layers of a field, x varying fastest. The layers come in order.
using LayerSink = std::function<void(Layers layers, std::span<const double> values)>;

/// Reads all of `layers` and discards the values, so that any error of `source` is thrown now.
void read_through(const LayerSource& source, const Grid& grid, Layers layers);

/// Sinks and tasks run in order on the writing thread of rank 0; other ranks drop them. How a field is cut into
/// pieces depends on the grid alone, and so the files do not depend on the number of ranks.
class FieldStream {
public:
    /// `slab` is the layers of this rank. A `lean` stream keeps its buffers small, however large the grid. Collective.
    FieldStream(const Grid& grid, Layers slab, Communicator& ranks, bool lean = false);

    /// Passes `layers` of a field with so many values in each cell to `sink`. Collective; each rank asks `source`
    /// only for its own layers, and is done with it on return.
    void send(const LayerSource& source, Layers layers, int components, const LayerSink& sink);

    void then(WriteQueue::Task task);
    void drain() { queue_.drain(); }
    void throw_if_failed() { queue_.throw_if_failed(); }

    /// The memory of the buffers on rank 0.
    static double bytes(const Grid& grid, int ranks, bool lean = false);

private:
    void gather(const LayerSource& source, Layers piece, std::span<double> values);

    Communicator& ranks_;
    std::vector<Layers> slabs_;
    std::int64_t cells_per_layer_, piece_values_;
    WriteQueue queue_;
};

}  // namespace chhs
