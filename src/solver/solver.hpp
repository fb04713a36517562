// One simulation on one rank's slab of the grid. It knows no files and no terminal.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "chhs/simulation.hpp"
#include "grid/geometry.hpp"
#include "parallel/communicator.hpp"

namespace chhs {

/// Signs of trouble in the last step, the same on every rank.
struct Health {
    double energy_rise = 0;   ///< of the energy that the scheme lowers, if beyond the solver's tolerance; else 0
    double courant = 0;       ///< the most cells that the flow crossed
    double pressure_lag = 0;  ///< the fraction of the velocity, by RMS, that the pressure's correction removed
    bool retried = false;     ///< the multigrid stalled, and a stronger cycle solved the step
    double front_drag = 0;  ///< in a driven flow, the fraction by which the step slows even the longest wave on a front
    double dissipation = 0;   ///< by diffusion and viscosity, in the units of Diagnostics::numerical_dissipation
    bool unresolved = false;  ///< the step began with the middle of an interface in a wide cell of a refined grid

    bool coarse_medium = false;  ///< a fixed refined grid has cells too wide for the permeability or a source
    double mass_shift = 0;       ///< as in SolveReport
    bool steady = false;         ///< the energy has all but stopped changing, so adaptive steps grow with the time
};

/// What a checkpoint holds beside the fields.
using SavedNumbers = std::map<std::string, double>;

/// Calls marked "collective" must be made by every rank, and they throw NumericalError on every rank or on none.
/// Different solvers may run on different threads at once.
class Solver {
public:
    /// Allocates everything. `setup` must be valid. Throws InputError if the back end asked for is not usable, or
    /// if the grid has too few layers for the ranks, and whatever the sources throw. Collective.
    Solver(const Case& setup, const Execution& execution, Communicator& ranks = single_process(),
           const CellSources& sources = {});
    ~Solver();

    /// Sets the state of step 0. Collective.
    void start(const LayerSource& phi);

    /// Takes one step, shortened if it would pass `limit`; the time then equals `limit` exactly. Runs with a fixed
    /// step pass their end, adaptive runs their next output time. A failure keeps the state; on a refined
    /// grid it may be OutOfMemory. Collective.
    const Diagnostics& advance(double limit);

    [[nodiscard]] const Diagnostics& diagnostics() const;
    [[nodiscard]] Health health() const;

    /// The layers that this rank owns.
    [[nodiscard]] Layers slab() const;

    /// Copies some of this rank's layers, x varying fastest. The velocity has one component per axis in each cell, and
    /// is 0 before the first step. It and the pressures belong to a step: after restore(), advance before reading them.
    void read(Field field, Layers layers, std::span<double> values);

    /// The same for the level of each cell of a refined grid.
    void read_levels(Layers layers, std::span<double> values) const;

    /// Visits this rank's part of the Fourier modes of phi (cosines on wall axes) other than the constant one, in
    /// batches and in a fixed order. The powers of all ranks sum to the variance of phi. Those of a refined grid are
    /// taken on spectrum_grid(). Collective.
    void visit_modes(const std::function<void(std::span<const double> wavenumber, std::span<const double> power)>&);

    /// The numbers and the fields (one value per cell) from which restore() continues bit for bit.
    [[nodiscard]] SavedNumbers saved_numbers() const;
    [[nodiscard]] std::vector<std::string> saved_fields() const;
    void read_saved(const std::string& name, Layers layers, std::span<double> values);

    /// In its place on a refined grid, whose saved fields are lists: of the levels of the blocks, or of the cells that
    /// exist. restore() asks their sources for each entry as for a layer.
    [[nodiscard]] std::vector<double> saved_list(const std::string& name) const;

    /// Takes the place of start(), on any back end and any number of ranks. Of the diagnostics it restores those
    /// of the state, with `step`, `time` and `dt`. Collective.
    void restore(const SavedNumbers& numbers, const std::function<LayerSource(const std::string& field)>& fields);

    /// Where this solver runs, with nothing left automatic.
    [[nodiscard]] const Execution& execution() const;

    /// Wall time so far, by stage of the step.
    [[nodiscard]] std::map<std::string, double> stage_seconds() const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace chhs
