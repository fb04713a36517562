// What the solver asks of a processor. Pointers to fields are the back end's: on a GPU the host cannot read them.
// Work is queued in order, and only the calls that hand data to the host wait for it.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <vector>

#include "kernels/blocks/task.hpp"
#include "kernels/level.hpp"
#include "kernels/operator.hpp"
#include "kernels/spectral.hpp"
#include "kernels/stopping_rule.hpp"

namespace chhs {

/// Runs multigrid passes on the levels that it was made for.
class Smoother {
public:
    virtual ~Smoother() = default;
    virtual void run(std::span<const Pass> passes) = 0;

    /// Runs cycles, each of which ends with the pass that tallies, until `rule` has a verdict on this rank's tallies.
    /// Only a back end that works unattended has this.
    virtual void run_judged(std::span<const Pass> /*cycles*/, StoppingRule& /*rule*/) {}
};

/// Transforms and tridiagonal lines on a rank's own cells. Mode numbers take the place of x and row in a layer.
/// Line `mode` is  -g[j-1] + (1/rho + rho) g[j] - g[j+1] = f[j]  along the layers j, with the rho of its ModeLine.
class LineSolver {
public:
    virtual ~LineSolver() = default;

    /// How much memory the calls below overwrite at `scratch`.
    [[nodiscard]] virtual std::size_t scratch_bytes() const = 0;

    /// Where solve_open() takes its right-hand side from: `field` itself, or a place in the scratch.
    [[nodiscard]] virtual SourceField source(double* field, std::byte* scratch) const = 0;

    /// Turns the source into modes f, and solves each line as if it went on for ever with f = 0 outside the slab.
    /// Returns g at the ends, and f of the constant mode, which has no such solution.
    virtual void solve_open(double* field, LineEnds& ends, std::byte* scratch) = 0;

    /// Adds low * rho^j and high * rho^(last - j) to each line and sets the constant mode. Then turns the modes back
    /// into values v, unnormalised, and leaves base + scale * v in `field`.
    virtual void close(double* field, const LineEnds& ends, const double* base, double scale, std::byte* scratch) = 0;

    /// Both of those, for a rank that holds whole lines. Only a back end that works unattended has this.
    virtual void solve_whole(double* /*field*/, const double* /*base*/, double /*scale*/, std::byte* /*scratch*/) {}

    /// The modes of `field` within layers and, if asked, across them too. They are left within `scratch`.
    virtual const double* modes_of(const double* field, bool across_layers, std::byte* scratch) = 0;
};

/// What the time of a step is booked to.
enum class Activity { assemble, multigrid, flow, pressure, diagnostics, regrid, idle };
using ActivitySeconds = std::array<double, static_cast<int>(Activity::idle) + 1>;

/// A fault of the machine that leaves all fields as they were.
class OutOfMemory : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

class Backend {
public:
    using HostTask = std::function<void(std::span<const std::byte> sent, std::span<std::byte> received)>;

    virtual ~Backend() = default;

    /// Zeroed memory, aligned to 256 bytes, that lasts as long as the back end unless it is released. Throws
    /// std::bad_alloc or OutOfMemory if there is not enough.
    virtual std::byte* allocate(std::size_t bytes) = 0;
    virtual void release(void* memory) = 0;

    /// Runs `task` on host memory that stands for the two ranges: it may read the first and must fill the second.
    virtual void on_host(std::span<const std::byte> sent, std::span<std::byte> received, const HostTask& task) = 0;

    /// Copies `rows` runs of `width` values, which start `pitch` values apart, to consecutive places on the host.
    virtual void download(const double* from, Index width, Index rows, Index pitch, double* to) = 0;

    /// Applies an operator to some stored layers of `mesh`.
    virtual void apply(const Operator& op, const Mesh& mesh, Layers layers) = 0;

    /// The same on a refined grid.
    virtual void apply(const Operator& op, const BlockLayout& layout) = 0;
    virtual void apply(const BlockTask& task, const BlockLayout& layout, Cells cells) = 0;

    /// The latest tally in each slot, over this rank's cells.
    virtual Tallies tallies() = 0;

    [[nodiscard]] virtual std::unique_ptr<Smoother> make_smoother(std::vector<Level<float>> levels) = 0;
    [[nodiscard]] virtual std::unique_ptr<Smoother> make_smoother(std::vector<Level<double>> levels) = 0;
    [[nodiscard]] virtual std::unique_ptr<LineSolver> make_line_solver(const Mesh& mesh,
                                                                       std::span<const ModeLine> lines) = 0;

    /// Books the work that follows to `activity`.
    virtual void begin(Activity activity) = 0;
    virtual ActivitySeconds seconds() = 0;
};

/// What must be known of a back end to lay out its memory, before there is one.
struct BackendTraits {
    int sweeps_per_pass;          ///< the most that it fuses
    bool smooths_in_place;        ///< whether a pass's target may be its source
    bool runs_whole_solves;       ///< whether a lone rank leaves it whole solves, so as not to wait for their parts
    double line_scratch_bytes;    ///< per cell, about
    double bytes_per_layer_cell;  ///< the windows and tables whose size is that of a layer, about
};

}  // namespace chhs
